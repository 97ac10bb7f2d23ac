import { join } from 'node:path';
import { missingLibrary } from 'millwright/sdk';
import { scratchFolder } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';

test('finds a library without loading it, and gives the line that installs one', () => {
  const folder = scratchFolder({ 'node_modules/here/index.js': 'throw new Error("loaded")' });
  const from = join(folder, 'mod.ts');
  expect(missingLibrary('here', '1', from)).toBeUndefined();
  expect(missingLibrary('@not/here', '2', from)).toMatch(/ npm install @not\/here@2$/);
});

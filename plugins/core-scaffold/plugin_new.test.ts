import { readdirSync } from 'node:fs';
import { scratchFolder } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import { kernel } from '../../test/test_support/processes.ts';

test.each([
  ['../up --kind step', 2, /name: expected lower-case words/],
  ['steps-new --kind poller', 2, /--kind: .*"changes"/],
  ['steps-shell-command --kind step', 1, /the plugin steps-shell offers the type ShellCommand/],
  ['steps-mine --kind step', 1, /steps-mine exists already, and is left as it is/],
])('plugin new %s is refused', async (args, status, message) => {
  const cwd = scratchFolder({ 'steps-mine/notes': 'mine' });
  expect(await kernel(['plugin', 'new', ...args.split(' ')], { cwd })).toMatchObject({
    status,
    stderr: expect.stringMatching(message),
  });
  expect(readdirSync(cwd, { recursive: true })).toEqual(['steps-mine', 'steps-mine/notes']);
});

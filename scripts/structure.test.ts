import { scratchFolder } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import { structureProblems } from './structure.ts';

const importing = (...specifiers) =>
  specifiers.map((it) => `import { a } from '${it}';`).join('\n');

test('each rule finds its breach, and allowed imports pass', () => {
  const root = scratchFolder({
    'package.json': '{ "dependencies": { "ws": "^8" } }',
    'kernel/a.ts': `${importing('node:fs', 'ws', '../sdk/plugin/mod.ts', '../sdk/mod.ts')}\n// startBuild`,
    'sdk/a.ts': importing('../kernel/mod.ts'),
    'sdk/plugin/a.ts': importing('../a.ts'),
    'sdk/testing/a.ts': importing('../../kernel/mod.ts'),
    'plugins/p/package.json': '{ "dependencies": { "ws": "^7" } }',
    'plugins/p/mod.ts': importing(
      'millwright/sdk',
      'ws',
      'hono',
      'millwright/steps-git',
      '../../kernel/a.ts',
    ),
    'test/a.test.ts': importing('millwright/steps-git', '../plugins/p/mod.ts'),
  });
  expect(structureProblems(root)).toEqual([
    'kernel/a.ts: imports ../sdk/mod.ts, but that lies outside kernel',
    'kernel/a.ts: the kernel must know nothing of builds',
    'sdk/a.ts: imports ../kernel/mod.ts, but that lies outside sdk',
    'sdk/plugin/a.ts: imports ../a.ts, but the kernel loads this part of the SDK alone',
    'plugins/p/mod.ts: imports hono, but plugins/p does not declare it',
    'plugins/p/mod.ts: imports millwright/steps-git, but plugins/p may not',
    'plugins/p/mod.ts: imports ../../kernel/a.ts, but that lies outside plugins/p',
    'test/a.test.ts: imports ../plugins/p/mod.ts, but that lies outside test',
    'plugins/p: lacks README.md',
    'package.json: dependencies must have "ws": "^7", as plugins/p has',
  ]);
});

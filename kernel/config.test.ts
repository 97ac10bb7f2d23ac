import { readdirSync } from 'node:fs';
import { configErrors, scratchFolder } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import { kernel } from '../test/test_support/processes.ts';

test('every error is listed, with its place and a suggestion', async () => {
  const errors = await configErrors({
    tittle: 'CI',
    www: { prot: 1, port: '8010' },
    workers: [
      { type: 'LocalWorker', name: 'lab1', max_builds: 2 },
      { type: 'Wroker', name: 'lab3' },
      { type: 'Git', name: 'lab4' },
    ],
    schedulers: [{ type: 'ForceScheduler', name: 'force', builderNames: ['tset'] }],
    builders: [
      {
        name: 'test',
        slavenames: ['lab1'],
        steps: [
          { type: 'Git', repourl: 'https://example.org/a.git', mode: 'ful' },
          { type: 'ShellCommand', command: ['make', { type: 'Proprety', name: 'target' }] },
          { type: 'ShellCommand', comand: 'make' },
          { type: 'ShellCommand', command: ['make', { type: 'Property' }, true], timeout: () => 1 },
          'make',
        ],
      },
      { name: 'other', workerNames: ['lab1', 'lab2'], steps: [] },
    ],
  });
  expect(errors.sort()).toEqual(
    [
      'tittle: unknown setting. Did you mean "title"?',
      'www.prot: unknown setting. Did you mean "port"?',
      'www.port: expected a number, got a string',
      'workers[0].max_builds: unknown option. Did you mean "maxBuilds"?',
      'workers[1].type: no worker type is named "Wroker". Did you mean "Worker"?',
      'workers[2].type: Git is a step, but a worker belongs here',
      'schedulers[0].builderNames[0]: no builder is named "tset". Did you mean "test"?',
      'builders[0].slavenames: unknown option. Did you mean "workerNames"?',
      'builders[0].steps[0].mode: expected one of "incremental", "full". Did you mean "full"?',
      'builders[0].steps[0].repourl: unknown option. Did you mean "repoUrl"?',
      'builders[0].steps[1].command[1].type: no renderable type is named "Proprety". Did you mean "Property"?',
      'builders[0].steps[2].comand: unknown option. Did you mean "command"?',
      'builders[0].steps[3].command[1].name: is required',
      'builders[0].steps[3].command[2]: expected a string or a number or an object or a list, got a boolean',
      'builders[0].steps[4]: expected a step, as { type, ...options }',
      'builders[1].workerNames[1]: no worker is named "lab2". Did you mean "lab1"?',
    ].sort(),
  );
});

test('a name that is taken is an error, also among other errors in the same list', async () => {
  const worker = { type: 'Worker', name: 'lab1', password: 'unused' };
  const taken = 'workers[1].name: workers[0] is named "lab1" too. Rename one of them.';
  expect(await configErrors({ workers: [worker, worker] })).toEqual([taken]);
  expect(
    await configErrors({ workers: [worker, worker, { type: 'Worker', name: 'lab2' }] }),
  ).toEqual([taken, 'workers[2].password: is required']);
});

test('a configuration that contains itself is refused', async () => {
  const properties = {};
  properties.self = properties;
  expect(await configErrors({ properties })).toEqual([
    expect.stringMatching(/^properties.self.*contains itself/),
  ]);
});

const utf16 = (text) => Buffer.from(`\uFEFF${text}`, 'utf16le');

test('files are read as people save them, and checkconfig touches nothing', async () => {
  const files = {
    'master.config.ts': utf16(
      `import { names } from './läb';\r\nimport extra from './extra.json';\r\n` +
        `enum Port { Usual = 8010 }\r\nconst title: string = await Promise.resolve('日本');\r\n` +
        `if (names[0] + extra.name !== 'ßé') throw new Error('misread');\r\nexport default { title, www: { port: Port.Usual } };\r\n`,
    ),
    'läb.ts': "\uFEFFexport const names = ['ß'];\r\n",
    'extra.json': '\uFEFF{ "name": "é" }',
  };
  const basedir = scratchFolder(files);
  expect(await kernel(['checkconfig'], { cwd: basedir })).toMatchObject({ status: 0, stderr: '' });
  expect(readdirSync(basedir).sort()).toEqual(Object.keys(files).sort());
});

test.each([
  [
    'a syntax error',
    { 'master.config.ts': 'export default {\n  title: ,\n};' },
    /master\.config\.ts:2:\d+: Unexpected token/,
  ],
  [
    'a throw',
    { 'master.config.ts': "import './lab.ts';", 'lab.ts': '\n\nnull.boards;' },
    /lab\.ts:3: Cannot read/,
  ],
  ['a missing import', { 'master.config.ts': "import 'millwright/steps-shel';" }, /steps-shel/],
  [
    'no default export',
    { 'master.config.ts': 'export const title = 1;' },
    /must have "export default/,
  ],
  ['no file', {}, /there is no master\.config\.ts in .*"kernel init" writes one/],
])('%s gets one line with no stack trace, and nothing starts', async (_, files, line) => {
  const basedir = scratchFolder(files);
  const { status, output } = await kernel(['run', basedir]);
  expect([status, output.trimEnd().split('\n')]).toEqual([1, [expect.stringMatching(line)]]);
  expect(readdirSync(basedir)).not.toContain('.millwright');
});

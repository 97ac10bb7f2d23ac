// Each folder in `fixtures/` holds a database as one version wrote it, with what the API said of it
// then. Every later version must open all of them, so they never change. To add one:
//   WRITE_FIXTURE=format-2 npx vitest run test/stored_formats.test.ts
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { defineStep, SUCCESS, Workers, warnings, z } from 'millwright/sdk';
import {
  exited,
  FakeClock,
  ScriptedWorker,
  scratchFolder,
  startMaster,
  writeFiles,
} from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import { apiOf } from './test_support/api_client.ts';

const FIXTURES = join(import.meta.dirname, 'fixtures');
const DATABASE = '.millwright/state.sqlite';

const Report = defineStep({
  type: 'Report',
  options: z.object({}),
  async run(step) {
    step.log('Summary', 'text').write('grüße\n');
    step.log('page', 'html').write('<p>hello</p>');
    step.addUrl('coverage', 'https://example.org/coverage');
    step.setStatistic('warnings', 2);
    step.setProperty('sizes', { text: [1, 2.5, null] });
    await step.addTestResults('unit', [
      { name: 'adds', status: 'passed', duration: 0.5 },
      { name: 'divides', status: 'failed', message: 'by zero' },
    ]);
    return warnings('2 warnings');
  },
});

const config = {
  name: 'fixture',
  workers: [
    ScriptedWorker({
      name: 'lab1',
      answer(_, { print }) {
        print('stdout', Array.from({ length: 300 }, (_, line) => `line ${line}\n`).join(''));
        print('stderr', 'ошибка\n');
        return exited(0);
      },
    }),
  ],
  schedulers: [
    { type: 'AnyBranchScheduler', name: 'all', builderNames: ['timed'], treeStableTimer: 600 },
  ],
  builders: [
    {
      name: 'test',
      tags: ['arm'],
      workerNames: ['lab1'],
      steps: [{ type: 'ShellCommand', command: 'make' }, Report()],
    },
    { name: 'timed', workerNames: ['lab1'], steps: [] },
  ],
};

const PATHS = [
  ...['builders', 'workers', 'schedulers', 'changes', 'sourcestamps', 'buildsets', 'buildrequests'],
  ...[
    'buildsets/1/properties',
    'builds?property=*',
    'builds/1/changes',
    'builds/1/steps',
    'steps/1/logs',
    'steps/2/logs',
  ],
  ...[
    'logs/1/contents',
    'logs/2/contents',
    'logs/3/contents',
    'builds/1/test_result_sets',
    'test_result_sets/1/results',
  ],
];

async function writeFixture(name) {
  const clock = new FakeClock();
  const master = await startMaster(config, { clock });
  const change = {
    author: 'Developer <developer@example.org>',
    source: 'git',
    branch: 'main',
    revision: 'abc',
    comments: 'Ändere es',
    files: ['ü.c'],
  };
  await master.build('test', { changes: [change], properties: { board: 'arm' } });
  await clock.timerSet(600);
  await (await master.get(Workers)).get('lab1').pause('a new disk');
  await master.request('test', {
    priority: 3,
    sourceStamps: [{ patch: { body: Uint8Array.of(0, 255, 10), comment: 'a try' } }],
  });
  await master.store.write((tx) => tx.setState('a plugin', 'key', { kept: true }));
  const answers = await Promise.all(
    PATHS.map(async (path) => [path, await apiOf(master).list(path)]),
  );
  await master.stop();
  writeFiles(join(FIXTURES, name), {
    'state.sqlite.gz': gzipSync(readFileSync(join(master.basedir, DATABASE))),
    'answers.json': `${JSON.stringify(Object.fromEntries(answers), null, 2)}\n`,
  });
}

const { WRITE_FIXTURE } = process.env;

test.each(WRITE_FIXTURE ? [WRITE_FIXTURE] : readdirSync(FIXTURES))(
  'the database %s opens whole, and its work goes on',
  async (name) => {
    if (WRITE_FIXTURE) await writeFixture(name);
    const stored = (file) => readFileSync(join(FIXTURES, name, file));
    const clock = new FakeClock();
    const basedir = scratchFolder({ [DATABASE]: gunzipSync(stored('state.sqlite.gz')) });
    const master = await startMaster(config, { basedir, clock });
    for (const [path, answer] of Object.entries(JSON.parse(stored('answers.json').toString()))) {
      expect(await apiOf(master).list(path), path).toMatchObject(answer);
    }
    expect(await master.store.getState('a plugin', 'key')).toEqual({ kept: true });
    expect([...(await master.store.get('patches', 1)).body]).toEqual([0, 255, 10]);

    // The request that waited is built, and the timer that was pending fires.
    await (await master.get(Workers)).get('lab1').unpause();
    expect(await master.finished(2)).toMatchObject({ number: 2, result: SUCCESS });
    await clock.timerSet(600);
    await clock.advance(600);
    expect((await master.finished(3)).properties).toMatchObject({
      buildername: 'timed',
      revision: 'abc',
    });
  },
);

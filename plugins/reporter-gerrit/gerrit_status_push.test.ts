import { FAILURE, Queue, SUCCESS } from 'millwright/sdk';
import { configErrors, FakeClock, reporterContract } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import {
  reportingConfig,
  SHA,
  startReportingMaster,
} from '../../test/test_support/reporting_master.ts';
import { GerritStatusPush } from './mod.ts';
import { patchSetsOf } from './patch_sets_of.ts';
import { startGerrit } from './test_support/start_gerrit.ts';

const properties = { 'event.change.project': 'acme/app', 'event.patchSet.revision': SHA };

reporterContract('GerritStatusPush', async (context) => ({
  ...(await startGerrit(context)),
  properties,
}));

test('by default one summary votes, but not while a builder was left out', async (context) => {
  const { receiver, reporter } = await startGerrit(context, { notify: 'OWNER' });
  const master = await startReportingMaster([reporter]);
  await master.run('test', SUCCESS);
  await master.requestAll(['test', 'lint'], { properties });
  await receiver.receives(1);
  await master.run('test', FAILURE, { properties });
  await (await master.get(Queue)).cancel(
    await master.requestAll(['stuck', 'test'], { properties }),
    'no',
  );
  const reviews = await receiver.receives(3);
  expect(reviews.map(({ labels }) => labels)).toEqual([{ Verified: 1 }, { Verified: -1 }, {}]);
  expect(reviews[0]).toMatchObject({ project: 'acme/app', revision: SHA, notify: 'OWNER' });
  expect(reviews[0].message).toMatch(/^test: success https.*\n\nlint: success/);
});

test('callbacks word reviews, which stay text and wait for a server that is down', async (context) => {
  const text = `'; echo "$(id)" --submit\n`;
  const { sshd, receiver, reporter } = await startGerrit(context, {
    startCB: (name, _build, arg) => `${name} ${arg}`,
    startArg: text,
    reviewCB: async (_name, _build, result) => ({
      message: '語'.repeat(9000),
      labels: { Lab: -result },
    }),
  });
  const clock = new FakeClock();
  const master = await startReportingMaster([reporter], { clock });
  const project = `it's a "$(project)" \\ --submit`;
  await sshd.stop();
  await master.run('test', FAILURE, {
    properties: { ...properties, 'event.change.project': project },
  });
  await master.logged('Connection refused');
  await sshd.start();
  await clock.advance(1);
  expect(await receiver.receives(2)).toMatchObject([
    { project, message: `test ${text}` },
    { labels: { Lab: -2 }, message: `${'語'.repeat(5332)}…` },
  ]);
});

test('finds the patch sets that repo downloaded, and refuses what could be an option', () => {
  const repo = { repo_downloads: ['app 7/1', 'lib 8/2'], repo_downloaded: '7/1 aaaa 8/2 bbbb ' };
  expect(patchSetsOf(repo)).toEqual([
    { project: 'app', revision: 'aaaa' },
    { project: 'lib', revision: 'bbbb' },
  ]);
  expect(() => patchSetsOf({ ...properties, 'event.patchSet.revision': '--submit' })).toThrow(
    'no patch set',
  );
  expect(() => patchSetsOf({ ...properties, 'event.change.project': '--submit' })).toThrow(
    'no patch set',
  );
});

test('a server that could be an option of ssh is an error', async () => {
  const config = reportingConfig([GerritStatusPush({ server: '-v', username: 'ci' })]);
  expect(await configErrors(config)).toEqual([
    expect.stringContaining('reporters[0].server: must be one word'),
  ]);
});

import { copyFileSync, existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { Store, Upkeep } from 'millwright/sdk';
import { scratchFolder, startMaster, writeFiles } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import { kernel, launchMaster } from '../../test/test_support/processes.ts';

async function restore(file) {
  const basedir = scratchFolder({ '.millwright/state.sqlite': '' });
  copyFileSync(file, join(basedir, '.millwright/state.sqlite'));
  return (await startMaster({}, { basedir, only: [Store] })).store;
}

test('a backup made amid writes holds whole transactions, and a master opens it', async () => {
  const master = await startMaster({}, { only: [Upkeep] });
  const addOne = () =>
    master.store.write(async (tx) => {
      await tx.addChanges([{ author: 'developer', comments: 'x'.repeat(100_000) }]);
      await tx.setState('test', 'count', await tx.count('changes'));
    });
  for (let count = 0; count < 20; count++) await addOne();
  const file = join(scratchFolder(), 'new folder', "it's a copy.sqlite");
  let isDone = false;
  const backingUp = (await master.get(Upkeep)).backUp(file).finally(() => {
    isDone = true;
  });
  while (!isDone) await addOne();
  await backingUp;
  expect(statSync(file).mode & 0o777).toBe(0o600);
  expect(readdirSync(join(file, '..'))).toEqual(["it's a copy.sqlite"]);
  const copy = await restore(file);
  expect(await copy.count('changes')).toBeGreaterThanOrEqual(20);
  expect(await copy.getState('test', 'count')).toBe(await copy.count('changes'));
});

test('backs up a running master and a stopped one, and upgrades only a stopped one', async () => {
  const config = (more) =>
    `export default { name: 'lab', db: { url: 'sqlite:lab.db' }, www: { port: 0 }, ${more} };`;
  const cwd = scratchFolder({ 'master.config.ts': config('') });
  expect((await kernel(['backup'], { cwd })).stderr).toContain('there is no database at');
  expect(existsSync(join(cwd, '.millwright'))).toBe(false);

  const master = await launchMaster(cwd);
  writeFiles(cwd, { 'master.config.ts': 'half an edit' });
  const live = JSON.parse((await kernel(['backup', '--json'], { cwd })).stdout);
  expect(live.file).toMatch(/\.millwright\/backups\/millwright-.*\.sqlite$/);
  expect(await (await restore(live.file)).count('masters', { name: 'lab' })).toBe(1);
  expect((await kernel(['backup', '-o', live.file], { cwd })).stderr).toContain(
    'overwrites nothing',
  );
  expect((await kernel(['upgrade'], { cwd })).stderr).toContain('Stop it first');

  // What a killed master had committed is still in the write-ahead log.
  await master.kill('SIGKILL');
  writeFiles(cwd, { 'master.config.ts': config("workers: [{ type: 'OfAnOlderVersion' }]") });
  expect((await kernel(['backup', '-o', 'copy'], { cwd })).status).toBe(0);
  expect(await (await restore(join(cwd, 'copy'))).count('masters', { name: 'lab' })).toBe(1);
  expect((await kernel(['upgrade', cwd])).stdout).toMatch(/lab.db has the current format/);
}, 120_000);

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { scratchFolder, startMaster } from 'millwright/sdk/testing';
import sqlite3 from 'sqlite3';
import { expect, test } from 'vitest';

async function edit(file, statement) {
  const database = new sqlite3.Database(file);
  await promisify(database.exec.bind(database))(statement);
  await promisify(database.close.bind(database))();
}

test('a database from a newer version is refused in one line, untouched', async () => {
  const master = await startMaster({}, { only: [] });
  await master.stop();
  const file = join(master.basedir, '.millwright', 'state.sqlite');
  await edit(file, 'update millwright set format = 99');
  const before = readFileSync(file);
  await expect(master.restart()).rejects.toThrow(
    /^the database .* was written by a newer Millwright \(format 99;.*backup\.$/,
  );
  expect(readFileSync(file).equals(before)).toBe(true);
});

test("another program's database, and a file that is none, are refused", async () => {
  const folder = scratchFolder({
    notes: 'not a database, but long enough to have been one'.repeat(9),
  });
  await edit(join(folder, 'other'), 'create table builds (id)');
  const open = (name) => startMaster({ db: { url: `sqlite:${join(folder, name)}` } }, { only: [] });
  await expect(open('other')).rejects.toThrow(/belongs to another program/);
  await expect(open('notes')).rejects.toThrow(/^cannot open the database .*notes: SQLITE_NOTADB/);
});

test('a running master keeps its database', async () => {
  const master = await startMaster({}, { only: [] });
  await expect(master.reconfigure({ db: { url: 'sqlite:other' } })).rejects.toThrow(
    'db.url: a running master cannot change',
  );
  await master.store.write((tx) => tx.setState('test', 'key', 1));
});

import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import { MIGRATIONS } from './migrate.ts';
import { openSqlite } from './open_sqlite.ts';

const FORMAT = MIGRATIONS.length;
const dropBuilders = (knex) => knex.schema.dropTable('builders');

async function oldDatabase(name = 'state.sqlite') {
  const file = join(scratchFolder(), name);
  const { writer, upgrade, close } = await openSqlite(file);
  await writer.all("insert into builders (name) values ('test')");
  await close();
  expect(upgrade.backup).toBe(null);
  return file;
}

async function buildersIn(file) {
  const { writer, close } = await openSqlite(file);
  return writer.all('select name from builders').finally(close);
}

test('a migration is preceded by a backup, which the older version opens', async () => {
  const file = await oldDatabase();
  const { upgrade, close } = await openSqlite(file, [...MIGRATIONS, dropBuilders]);
  await close();
  expect(upgrade).toMatchObject({ previousFormat: FORMAT, format: FORMAT + 1 });
  expect(await buildersIn(upgrade.backup)).toEqual([{ name: 'test' }]);
  await expect(openSqlite(file)).rejects.toThrow('written by a newer Millwright');
});

test('nothing is migrated if the backup cannot be written', async () => {
  // The name of its backup is too long for the file system.
  const file = await oldDatabase('x'.repeat(240));
  await expect(openSqlite(file, [...MIGRATIONS, dropBuilders])).rejects.toThrow(
    /was left as it is: cannot back up/,
  );
  expect(await buildersIn(file)).toEqual([{ name: 'test' }]);
});

test('a migration that fails changes nothing, and a current database gets no backup', async () => {
  const file = await oldDatabase();
  const failing = [...MIGRATIONS, dropBuilders, dropBuilders];
  await expect(openSqlite(file, failing)).rejects.toThrow('no such table');
  expect(await buildersIn(file)).toEqual([{ name: 'test' }]);
  expect(readdirSync(join(file, '..')).filter((name) => name.endsWith('.backup'))).toHaveLength(1);
});

import { promisify } from 'node:util';
import sqlite3 from 'sqlite3';

/**
 * Fills the database of a stopped master with copies of each table's row 1, up to id `count`. Storing
 * a million builds the honest way would take hours. A column's expression can use `i`, the new id.
 */
export async function cloneRows(
  file: string,
  count: number,
  tables: Readonly<Record<string, Readonly<Record<string, string>>>>,
  afterwards = '',
): Promise<void> {
  const database = new sqlite3.Database(file);
  const exec = promisify(database.exec.bind(database));
  const all = promisify<string, { name: string }[]>(database.all.bind(database));
  await exec('pragma synchronous = off; pragma cache_size = -500000');
  for (const [table, expressions] of Object.entries(tables)) {
    const columns = (await all(`pragma table_info(${table})`)).map(({ name }) => name);
    const values = columns.map((name) =>
      name === 'id' ? 'i' : (expressions[name] ?? `"${name}"`),
    );
    await exec(`
      with recursive ids (i) as (select 2 union all select i + 1 from ids where i < ${count})
      insert or replace into ${table} select ${values} from ids, (select * from ${table} where id = 1)`);
  }
  await exec(afterwards);
  await promisify(database.close.bind(database))();
}

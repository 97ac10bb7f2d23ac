import type { Json, Reader } from 'millwright/sdk';
import { applyWhere } from './apply_where.ts';
import { nullOrder } from './null_order.ts';
import { selectOne } from './rows.ts';
import { run, type Sql } from './sql.ts';
import { codecOf, decode, sqlName } from './tables.ts';

/** Sorts after every character that a key can hold. */
const LAST_CHARACTER = '\u{10FFFF}';

const parse = (text: unknown): Json => JSON.parse(String(text));

export function readerOn(sql: Sql): Reader {
  return {
    async get(kind, id) {
      const row = await selectOne(sql, kind, { id });
      return row && decode(kind, row);
    },

    async find(kind, { where, order = [], limit, offset } = {}) {
      const select = sql.knex(sqlName(kind));
      applyWhere(select, kind, where);
      const keys = order.map((key) => ({
        field: key.replace(/^-/, ''),
        isDown: key.startsWith('-'),
      }));
      // The id settles ties, so that pages neither overlap nor leave gaps.
      if (!keys.some(({ field }) => field === 'id')) {
        keys.push({ field: 'id', isDown: keys.at(-1)?.isDown ?? false });
      }
      for (const { field, isDown } of keys) {
        codecOf(kind, field);
        const nulls = nullOrder(sql.knex, `${sqlName(kind)}.${sqlName(field)}`, isDown);
        select.orderBy(sqlName(field), isDown ? 'desc' : 'asc', nulls);
      }
      if (limit !== undefined) select.limit(limit);
      if (offset) select.offset(offset);
      return (await run(sql, select)).map((row) => decode(kind, row));
    },

    async count(kind, where) {
      const select = sql.knex(sqlName(kind));
      applyWhere(select, kind, where);
      const [row] = await run(sql, select.count({ total: '*' }));
      return Number(row?.total);
    },

    async getState(owner, key) {
      const row = await selectOne(sql, 'state', { owner, name: key });
      return row && parse(row.value);
    },

    async listState(owner, { prefix, after, limit } = {}) {
      const select = sql.knex('state').select('name', 'value').where({ owner }).orderBy('name');
      if (prefix) select.where('name', '>=', prefix).where('name', '<=', prefix + LAST_CHARACTER);
      if (after !== undefined) select.where('name', '>', after);
      if (limit !== undefined) select.limit(limit);
      return (await run(sql, select)).map((row) => ({
        key: String(row.name),
        value: parse(row.value),
      }));
    },
  };
}

import type { Knex } from 'knex';
import { type Condition, isPlainObject, type RecordKind, type Subquery } from 'millwright/sdk';
import { codecOf, encode, sqlName } from './tables.ts';

const COMPARISONS = { lt: '<', le: '<=', gt: '>', ge: '>=' } as const;
/** Longer lists of ids are written into the statement, as a driver binds only so many values. */
const MOST_BOUND_VALUES = 500;

/** Adds the tests of a `Where` to a statement. */
export function applyWhere(builder: Knex.QueryBuilder, kind: RecordKind, where: object = {}): void {
  for (const [field, test] of Object.entries(where)) {
    if (test === undefined) continue;
    if (field === 'and') for (const more of test) applyWhere(builder, kind, more);
    else applyCondition(builder, kind, field, isPlainObject(test) ? test : { eq: test });
  }
}

function applyCondition(
  builder: Knex.QueryBuilder,
  kind: RecordKind,
  field: string,
  condition: Condition<unknown>,
): void {
  const codec = codecOf(kind, field);
  const column = sqlName(field);
  const bound = (value: unknown): Knex.Value => encode(kind, field, value) as Knex.Value;

  function among(
    target: Knex.QueryBuilder,
    values: readonly unknown[] | Subquery,
    not: '' | 'not ',
  ): void {
    if ('from' in values) {
      codecOf(values.from, values.select);
      const inner = target.client
        .queryBuilder()
        .from(sqlName(values.from))
        .select(sqlName(values.select));
      applyWhere(inner, values.from, values.where);
      target.where(column, `${not}in`, not ? inner.whereNotNull(sqlName(values.select)) : inner);
    } else if (values.length > MOST_BOUND_VALUES && values.every(Number.isSafeInteger)) {
      target.whereRaw(`?? ${not}in (${values.join(',')})`, [column]);
    } else {
      const known = values.filter((value) => value !== null).map(bound);
      if (not) target.whereNotIn(column, known);
      else target.whereIn(column, known);
    }
  }
  const hasNull = (values: readonly unknown[] | Subquery): boolean =>
    !('from' in values) && values.includes(null);

  const { eq, ne, in: allowed, notIn, contains } = condition;
  if (eq === true && field === 'complete' && builder.client.dialect === 'sqlite3') {
    // SQLite has no statistics, and would take an index on this for a short cut through all history.
    builder.whereRaw('likely(?? = ?)', [column, bound(eq)]);
  } else if (eq !== undefined) builder.where(column, bound(eq));
  for (const [name, operator] of Object.entries(COMPARISONS)) {
    const limit = condition[name as keyof typeof COMPARISONS];
    if (limit !== undefined) builder.where(column, operator, bound(limit));
  }
  if (allowed !== undefined) {
    builder.where((group) => {
      among(group, allowed, '');
      if (hasNull(allowed)) group.orWhereNull(column);
    });
  }
  for (const barred of [ne === undefined ? undefined : [ne], notIn]) {
    if (barred === undefined) continue;
    builder.where((group) => {
      among(group, barred, 'not ');
      if (hasNull(barred)) group.whereNotNull(column);
      else group.orWhereNull(column);
    });
  }
  if (contains !== undefined) {
    builder.where((group) => {
      group.whereRaw('1 = 0');
      // A list is JSON, in which an item follows "[" or ",".
      const parts = contains.flatMap((text) =>
        codec === 'list' ? [`[${JSON.stringify(text)}`, `,${JSON.stringify(text)}`] : [text],
      );
      // Unlike LIKE, this minds case and has no wildcards, in every dialect.
      for (const part of parts)
        group.orWhereRaw("replace(??, ?, '') <> ??", [column, part, column]);
    });
  }
}

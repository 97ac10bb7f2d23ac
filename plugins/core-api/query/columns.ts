import type { Condition, Json, RecordKind, Records, Where } from 'millwright/sdk';
import type { Services } from '../needs.ts';
import { type Filter, passes, type Scalar } from './filter.ts';
import { derived, type Field } from './shape.ts';
import { LONG, orNull, TIME, type ValueType } from './value_types.ts';

/** The name of a field of a record. */
export type ColumnName<Kind extends RecordKind> = keyof Records[Kind] & string;

/** A field of a stored item. SQL can sort it if it has a `column`, and filter it with a `where`. */
export interface StoredField<Kind extends RecordKind> extends Field<Records[Kind]> {
  readonly column?: ColumnName<Kind>;
  where?(filter: Filter, services: Services): Where<Kind>;
}

/** Makes the fields of one kind of record, each of which knows its way in SQL. */
export class Columns<Kind extends RecordKind> {
  readonly #kind: Kind;

  constructor(kind: Kind) {
    this.#kind = kind;
  }

  /** A column as it is stored. */
  plain(column: ColumnName<Kind>, type: ValueType): StoredField<Kind> {
    return {
      ...derived(type, (record: Records[Kind]) => record[column] as Json),
      column,
      where: (filter) => this.test(column, conditionOf(filter)),
    };
  }

  /** A time in whole seconds, as Buildbot has them. */
  time(column: ColumnName<Kind>, type = TIME): StoredField<Kind> {
    return this.#whole(column, type, 1);
  }

  /** A stored number of seconds in a finer unit, such as 1000 for milliseconds. */
  scaled(column: ColumnName<Kind>, perSecond: number, description: string): StoredField<Kind> {
    return this.#whole(column, orNull({ ...LONG, description }), perSecond);
  }

  /** A column with few values, which the API spells differently: `[stored, shown]`. */
  spelled(
    column: ColumnName<Kind>,
    type: ValueType,
    pairs: readonly (readonly [Scalar | null, Scalar])[],
  ): StoredField<Kind> {
    const shown = new Map<unknown, Scalar>(pairs);
    return {
      ...derived(type, (record: Records[Kind]) => shown.get(record[column]) ?? null),
      column,
      where: (filter) =>
        this.test(column, { in: pairs.filter(([, it]) => passes(it, filter)).map(([it]) => it) }),
    };
  }

  /** A field of Buildbot's that has the same value in every item here. */
  constant(type: ValueType, value: Json): StoredField<Kind> {
    return {
      ...derived(type, () => value),
      column: 'id',
      where: (filter) => this.test('id', passes(value, filter) ? {} : { in: [] }),
    };
  }

  /** The compiler cannot follow a key that is computed from a type parameter. */
  test(column: ColumnName<Kind> | 'id', condition: Condition<unknown>): Where<Kind> {
    return { [column]: condition } as Where<Kind>;
  }

  /** A stored fraction is cut off when shown, so a filter's value stands for a whole interval. */
  #whole(column: ColumnName<Kind>, type: ValueType, perSecond: number): StoredField<Kind> {
    const read = (record: Records[Kind]): Json => {
      const stored = record[column];
      return typeof stored === 'number' ? Math.floor(stored * perSecond) : null;
    };
    const interval = (value: Scalar): { ge: number; lt: number } => ({
      ge: Number(value) / perSecond,
      lt: (Number(value) + 1) / perSecond,
    });
    const where = ({ operator, values }: Filter): Where<Kind> => {
      const { ge: start, lt: end } = interval(values[0]);
      const bounds = { lt: { lt: start }, le: { lt: end }, gt: { ge: end }, ge: { ge: start } };
      if (operator === 'in' && values.length === 1) return this.test(column, interval(values[0]));
      if (operator !== 'in' && operator !== 'notin' && operator !== 'contains') {
        return this.test(column, bounds[operator]);
      }
      const and = values.map((value) => this.#not(this.test(column, interval(value))));
      const outside = { and } as Where<Kind>;
      return operator === 'in' ? this.#not(outside) : outside;
    };
    return { ...derived(type, read), column, where };
  }

  #not(where: Where<Kind>): Where<Kind> {
    const notIn = { from: this.#kind, select: 'id', where };
    return this.test('id', { notIn } as Condition<unknown>);
  }
}

/** A filter as the store takes it. */
export function conditionOf({ operator, values }: Filter): Condition<unknown> {
  if (operator === 'in') return values.length === 1 ? { eq: values[0] } : { in: values };
  if (operator === 'notin') return { notIn: values };
  return operator === 'contains' ? { contains: values.map(String) } : { [operator]: values[0] };
}

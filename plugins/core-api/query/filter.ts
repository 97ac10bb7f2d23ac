import type { Json } from 'millwright/sdk';

export const OPERATORS = ['eq', 'ne', 'lt', 'le', 'gt', 'ge', 'contains', 'in', 'notin'] as const;

export type Scalar = string | number | boolean;

/** One test of a query. `eq` and `ne` have become `in` and `notin`; a comparison has one value. */
export interface Filter {
  readonly field: string;
  readonly operator: Exclude<(typeof OPERATORS)[number], 'eq' | 'ne'>;
  readonly values: readonly [Scalar, ...Scalar[]];
}

/** Whether a value passes a filter, as it would in SQL. */
export function passes(value: Json, { operator, values }: Filter): boolean {
  const [bound] = values;
  if (operator === 'in' || operator === 'notin') {
    return values.some((it) => it === value) === (operator === 'in');
  }
  if (operator === 'contains') {
    if (typeof value === 'string') return values.some((it) => value.includes(String(it)));
    return Array.isArray(value) && values.some((it) => value.includes(it));
  }
  if (typeof value === 'object') return false;
  return { lt: value < bound, le: value <= bound, gt: value > bound, ge: value >= bound }[operator];
}

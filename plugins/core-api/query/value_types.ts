/** The part of JSON Schema that describes a field. It decides how a filter's value is read, too. */
export interface ValueType {
  readonly type?: string | readonly string[];
  readonly items?: ValueType;
  readonly properties?: Readonly<Record<string, ValueType>>;
  readonly format?: string;
  readonly description?: string;
}

export const INTEGER: ValueType = { type: 'integer', format: 'int32' };
export const LONG: ValueType = { type: 'integer', format: 'int64' };
export const NUMBER: ValueType = { type: 'number' };
export const TEXT: ValueType = { type: 'string' };
export const FLAG: ValueType = { type: 'boolean' };
export const OBJECT: ValueType = { type: 'object' };
export const TIME: ValueType = { ...LONG, description: 'Whole seconds since 1970.' };
export const PROPERTIES: ValueType = { ...OBJECT, description: '`[value, source]` by name.' };

export const listOf = (items: ValueType): ValueType => ({ type: 'array', items });

export const objectOf = (properties: ValueType['properties']): ValueType => ({
  ...OBJECT,
  properties,
});

export const orNull = (base: ValueType): ValueType => ({ ...base, type: [nameOf(base), 'null'] });

/** Such as `integer`, whether or not it may be null. */
export function nameOf({ type = 'object' }: ValueType): string {
  return [type].flat()[0] ?? 'object';
}

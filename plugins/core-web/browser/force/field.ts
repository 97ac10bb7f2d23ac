/** A field of a force form, as `all_fields` of the REST API describes it. */
export interface Field {
  readonly fullName: string | null;
  readonly label: string;
  readonly tablabel: string;
  readonly type: string;
  readonly default: Value | null;
  readonly required: boolean;
  readonly multiple: boolean;
  readonly hide: boolean;
  readonly tooltip: string;
  readonly maxsize: number | null;
  readonly autopopulate: Readonly<Record<string, Values>> | null;
  readonly choices?: readonly string[];
  readonly strict?: boolean;
  readonly rows?: number;
  readonly layout?: string;
  readonly columns?: number;
  readonly fields?: readonly Field[];
}

export type Value = string | number | boolean | readonly string[];
export type Values = Readonly<Record<string, Value>>;

/** The master fills in who asks, and what is fixed. */
const isSent = ({ type }: Field): boolean => type !== 'username' && type !== 'fixed';

export function isShown(field: Field): boolean {
  return !field.hide && field.type !== 'username' && (field.fields?.some(isShown) ?? true);
}

/** The fields that hold a value, of all groups. */
export function inputsOf(fields: readonly Field[]): Field[] {
  return fields.flatMap((field) => (field.fields ? inputsOf(field.fields) : field));
}

/** What a value of a field puts into others. */
export function consequences({ autopopulate }: Field, value: Value | null): Values {
  const key = String(value);
  return autopopulate && Object.hasOwn(autopopulate, key) ? { ...autopopulate[key] } : {};
}

export function defaultsOf(fields: readonly Field[]): Values {
  const inputs = inputsOf(fields).filter(isSent);
  const own = Object.fromEntries(inputs.map((field) => [field.fullName, field.default ?? '']));
  return Object.assign(own, ...inputs.map((field) => consequences(field, field.default)));
}

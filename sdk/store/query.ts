import type { Records } from '../model/mod.ts';

/** The name of a sort of record. */
export type RecordKind = keyof Records;

/** The values of one field of other records, for use with `in` and `notIn`. */
export type Subquery = {
  [Kind in RecordKind]: {
    readonly from: Kind;
    readonly select: keyof Records[Kind];
    readonly where?: Where<Kind>;
  };
}[RecordKind];

/** Tests on one field, all of which must hold. */
export interface Condition<Value> {
  readonly eq?: Value;
  /** Null counts as different from any value. */
  readonly ne?: Value;
  readonly lt?: Value;
  readonly le?: Value;
  readonly gt?: Value;
  readonly ge?: Value;
  readonly in?: readonly Value[] | Subquery;
  readonly notIn?: readonly Value[] | Subquery;
  /** A text contains one of these, or a list of texts has one of them as an item. */
  readonly contains?: readonly string[];
}

/** Tests by field, all of which must hold. A bare value means `eq`. */
export type Where<Kind extends RecordKind> = {
  readonly [Field in keyof Records[Kind]]?:
    | Extract<Records[Kind][Field], string | number | boolean | null>
    | Condition<Records[Kind][Field]>;
} & { readonly and?: readonly Where<Kind>[] };

type Field<Kind extends RecordKind> = keyof Records[Kind] & string;

/** Which records to read, and in which order. It all runs in SQL. */
export interface Query<Kind extends RecordKind> {
  readonly where?: Where<Kind>;
  /** Field names, each with `-` in front for descending order. The default is `['id']`. */
  readonly order?: readonly (Field<Kind> | `-${Field<Kind>}`)[];
  readonly limit?: number;
  readonly offset?: number;
}

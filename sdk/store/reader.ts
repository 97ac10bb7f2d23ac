import type { Json, Records } from '../model/mod.ts';
import type { Query, RecordKind, Where } from './query.ts';

/** Reads from the database. */
export interface Reader {
  get<Kind extends RecordKind>(kind: Kind, id: number): Promise<Records[Kind] | undefined>;
  /**
   * Reads all that matches, so give a limit where that can be much.
   *
   * @example
   * await store.find('builds', { where: { builderId, complete: true }, order: ['-id'], limit: 5 });
   */
  find<Kind extends RecordKind>(kind: Kind, query?: Query<Kind>): Promise<Records[Kind][]>;
  count<Kind extends RecordKind>(kind: Kind, where?: Where<Kind>): Promise<number>;
  /** A value that was kept with `setState`. */
  getState(owner: string, key: string): Promise<Json | undefined>;
  /** An owner's values, in the order of their keys. */
  listState(
    owner: string,
    range?: { readonly prefix?: string; readonly after?: string; readonly limit?: number },
  ): Promise<{ key: string; value: Json }[]>;
}

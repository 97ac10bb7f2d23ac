import type { Row } from '../sql.ts';

/** The server cannot be reached or cannot serve just now. A later try may succeed. */
export class Outage extends Error {}

/** One connection to a database server. After an `Outage` it is closed. */
export interface Link {
  readonly closed: AbortSignal;
  all(statement: string, bindings?: readonly unknown[]): Promise<Row[]>;
  close(): Promise<void>;
}

/** Seconds after which a server that does not answer counts as gone. */
export const SILENCE = { connecting: 10, answering: 150 };

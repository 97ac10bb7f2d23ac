import type { Change, JsonObject, SourceStamp } from '../model/mod.ts';
import type { WorkerInfo } from '../workers/mod.ts';
import type { Unrendered } from './renderable.ts';

/** What a renderable, a callback or a step knows of its build. It is read-only. */
export interface BuildContext {
  /** Null while there is only a request, as when locks are chosen. */
  readonly id: number | null;
  readonly number: number | null;
  readonly builderName: string;
  readonly workerName: string | null;
  /** What its worker says of itself, once that is connected. */
  readonly workerInfo?: WorkerInfo | undefined;
  /** The current value of each property. */
  readonly properties: JsonObject;
  /** One for each codebase. */
  readonly sourceStamps: readonly SourceStamp[];
  /** Oldest first. */
  readonly changes: readonly Change[];
  /** A secret's value, which from then on is hidden wherever this build would show it. */
  secret(name: string): Promise<string>;
  /** The value of an option whose schema is `renderable(…)`. */
  render<Value>(value: Value | Unrendered<Value>): Promise<Value>;
}

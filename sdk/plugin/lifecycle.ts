import type { Path } from './problem.ts';

/** Writes lines to the master's own log, under the name of whoever holds it. */
export interface Logger {
  debug(message: string): void;
  info(message: string): void;
  warn(message: string): void;
  /** `cause` is added to the line, with its stack unless it is a `UserError`. */
  error(message: string, cause?: unknown): void;
}

/** What a running service or component knows of itself. */
export interface Self<Options> {
  /** Unique among its kind, and the same after a restart. */
  readonly name: string;
  /** The options last applied. */
  readonly options: Options;
  readonly log: Logger;
  /** Aborts just before `stop`. Registrations and timers that take it end by themselves. */
  readonly signal: AbortSignal;
  /** Shows a lasting problem in the health check, or clears it when given nothing. */
  setProblem(problem?: string): void;
}

/**
 * The hooks of a service or component, all optional. They are called in the order
 * `reconfigService`, `start`, `ready`, any number of further `reconfigService`, `stop`.
 */
export interface Lifecycle<Options> {
  /** Takes new options. Without it, a component whose options change is stopped and made anew. */
  reconfigService?(options: Options): void | Promise<void>;
  /** Opens what it needs. What it declared has started. A throw undoes the whole configuration. */
  start?(): void | Promise<void>;
  /** Everything else has started too: begin to act. A throw is logged as a problem. */
  ready?(): void | Promise<void>;
  /** Closes what it opened. It is called after a failed `start` too. */
  stop?(): void | Promise<void>;
}

/** Reports a mistake in the options, at a path inside them. */
export type Report = (path: Path, message: string) => void;

import { type LogRecord, type LogType, UserError } from 'millwright/sdk';
import { type LogProgress, type LogSurroundings, LogWriter } from './log_writer.ts';

const MOST_LOGS = 500;
const LONGEST_NAME = 200;

/** The logs of one step, by name. */
export class StepLogs {
  readonly #writers = new Map<string, LogWriter>();
  readonly #around: LogSurroundings;

  constructor(around: LogSurroundings) {
    this.#around = around;
  }

  get all(): LogWriter[] {
    return [...this.#writers.values()];
  }

  /** Takes up a log that the step had before the restart. */
  restore(log: LogRecord, progress: LogProgress | undefined): void {
    this.#writers.set(log.name, new LogWriter(log, progress, this.#around));
  }

  find(name: string): LogWriter | undefined {
    return this.#writers.get(this.#around.mask.apply(name));
  }

  open(name: string, type: LogType): LogWriter {
    const known = this.find(name);
    if (known !== undefined) return known;
    if (this.#writers.size >= MOST_LOGS)
      throw new UserError(`a step can have at most ${MOST_LOGS} logs`);
    if (name.length === 0 || name.length > LONGEST_NAME) {
      throw new UserError(`the name of a log must have 1 to ${LONGEST_NAME} characters`);
    }
    return this.openForErrors(name, type);
  }

  /** Opens a log whatever the limits, since it may have to say that one was passed. */
  openForErrors(given: string, type: LogType): LogWriter {
    const name = this.#around.mask.apply(given);
    const writer =
      this.find(name) ??
      new LogWriter({ name, type, slug: this.#slugFor(name) }, undefined, this.#around);
    this.#writers.set(name, writer);
    this.#around.onGrowth(0);
    return writer;
  }

  close(): void {
    for (const writer of this.all) writer.endLines();
    for (const writer of this.all) writer.close();
  }

  #slugFor(name: string): string {
    const base = name.replace(/[^\w-]/g, '_').replace(/^(?=[\d-])/, '_');
    const taken = new Set(this.all.map(({ identity }) => identity.slug));
    let slug = base;
    for (let count = 1; taken.has(slug); count++) slug = `${base}_${count}`;
    return slug;
  }
}

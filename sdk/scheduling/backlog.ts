import { z } from 'zod';
import type { Change } from '../model/mod.ts';
import { loadChanges } from './load_changes.ts';
import type { SelectedChange } from './scheduler.ts';
import type { Turn } from './turn.ts';

const SUMMARIES = 'backlog:';
const summarySchema = z.object({ important: z.boolean(), lastAt: z.number() });

/** Whether any of a backlog's changes is important, and when the last one came. */
type Summary = z.output<typeof summarySchema>;

/** Changes that wait for a build, in a scheduler's state. Adding never rewrites what is there. */
export class Backlog {
  readonly name: string;
  readonly #turn: Turn;
  readonly #parts: string;

  constructor(turn: Turn, name = 'all') {
    this.name = name;
    this.#turn = turn;
    this.#parts = `backlog-part:${name}:`;
  }

  static async list(turn: Turn): Promise<{ backlog: Backlog; summary: Summary }[]> {
    return (await turn.listState(SUMMARIES)).map(({ key, value }) => ({
      backlog: new Backlog(turn, key.slice(SUMMARIES.length)),
      summary: summarySchema.parse(value),
    }));
  }

  async isImportant(): Promise<boolean> {
    const stored = await this.#turn.getState(SUMMARIES + this.name);
    return summarySchema.optional().parse(stored)?.important ?? false;
  }

  async add(changes: readonly SelectedChange[]): Promise<void> {
    const ids = changes.map(({ id }) => id);
    if (ids.length === 0) return;
    const important = changes.some((it) => it.important) || (await this.isImportant());
    this.#turn.setState(`${this.#parts}${ids[0]}`, ids, { changeIds: ids });
    this.#turn.setState(SUMMARIES + this.name, { important, lastAt: this.#turn.now });
  }

  /** Empties it, and returns what it held, oldest first. */
  async take(): Promise<Change[]> {
    const parts = await this.#turn.listState(this.#parts);
    if (parts.length === 0) return [];
    for (const { key } of parts) this.#turn.setState(key, undefined);
    this.#turn.setState(SUMMARIES + this.name, undefined);
    const ids = parts.flatMap(({ value }) => z.array(z.number()).parse(value));
    return loadChanges(this.#turn.store, ids);
  }
}

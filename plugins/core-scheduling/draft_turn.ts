import type {
  AddedBuildset,
  BuildWish,
  Holds,
  Json,
  NewBuildset,
  Reader,
  SchedulerEntry,
  Transaction,
  Turn,
} from 'millwright/sdk';
import { composeBuildset } from './compose_buildset.ts';
import type { SchedulingNeeds } from './scheduling_needs.ts';

/** The owner of the stored values that are a scheduler's alarms. */
export function alarmOwner({ self }: SchedulerEntry): string {
  return `scheduler-alarms:${self.name}`;
}

/** Collects a turn's writes, so that users' callbacks never run inside a transaction. */
export class DraftTurn implements Turn {
  readonly now: number;
  readonly store: Reader;
  readonly alarms = new Map<string, number | undefined>();
  readonly #state = new Map<string, Json | undefined>();
  readonly #holds = new Map<string, Holds | undefined>();
  readonly #buildsets: NewBuildset[] = [];
  readonly #owner: string;
  readonly #entry: SchedulerEntry;
  readonly #needs: SchedulingNeeds;
  readonly #onBadWish: (error: unknown) => void;

  constructor(entry: SchedulerEntry, needs: SchedulingNeeds, onBadWish: (error: unknown) => void) {
    this.now = needs.clock.now();
    this.store = needs.store;
    this.#owner = `scheduler:${entry.self.name}`;
    this.#entry = entry;
    this.#needs = needs;
    this.#onBadWish = onBadWish;
  }

  get hasWrites(): boolean {
    return this.alarms.size + this.#state.size + this.#buildsets.length > 0;
  }

  get buildsetCount(): number {
    return this.#buildsets.length;
  }

  async build(wish: BuildWish = {}): Promise<void> {
    const buildset = await composeBuildset(wish, this.#entry, this.#needs).catch(this.#onBadWish);
    if (buildset) this.#buildsets.push(buildset);
  }

  async getState(key: string): Promise<Json | undefined> {
    return this.#state.has(key) ? this.#state.get(key) : this.store.getState(this.#owner, key);
  }

  async listState(prefix: string): Promise<{ key: string; value: Json }[]> {
    const stored = await this.store.listState(this.#owner, { prefix });
    const drafted = [...this.#state].flatMap(([key, value]) =>
      key.startsWith(prefix) && value !== undefined ? { key, value } : [],
    );
    const kept = stored.filter(({ key }) => !this.#state.has(key));
    return [...kept, ...drafted].sort((a, b) => (a.key < b.key ? -1 : 1));
  }

  setState(key: string, value: Json | undefined, holds?: Holds): void {
    this.#state.set(key, value);
    this.#holds.set(key, holds);
  }

  setAlarm(name: string, at: number | undefined): void {
    if (at !== undefined && !Number.isFinite(at)) {
      throw new RangeError(`cannot set the alarm "${name}": expected a time, got ${at}`);
    }
    this.alarms.set(name, at);
  }

  async write(tx: Transaction): Promise<AddedBuildset[]> {
    await writeValues(tx, this.#owner, this.#state, this.#holds);
    await writeValues(tx, alarmOwner(this.#entry), this.alarms);
    const added: AddedBuildset[] = [];
    for (const buildset of this.#buildsets) added.push(await tx.addBuildset(buildset));
    return added;
  }
}

async function writeValues(
  tx: Transaction,
  owner: string,
  values: ReadonlyMap<string, Json | undefined>,
  holds?: ReadonlyMap<string, Holds | undefined>,
): Promise<void> {
  for (const [key, value] of values) {
    if (value === undefined) await tx.deleteState(owner, key);
    else await tx.setState(owner, key, value, holds?.get(key));
  }
}

import { isDeepStrictEqual } from 'node:util';
import { fingerprint, type Health, type Logger, messageOf, UserError } from '../sdk/plugin/mod.ts';
import type { Injector } from './injector.ts';
import type { Plan, Wanted } from './plan.ts';
import { Unit } from './unit.ts';

/** What a new configuration did, by names such as `worker lab1` or `setting www.port`. */
export interface Changes {
  readonly added: string[];
  readonly changed: string[];
  readonly removed: string[];
  /** Written as before, but holding functions, which always take their new value. */
  readonly refreshed: string[];
}

type Undo = () => Promise<void>;

/** Keeps what runs in step with a plan. */
export class Supervisor {
  /** In the order in which they started. */
  readonly #services = new Map<string, Unit>();
  readonly #components = new Map<string, Unit>();
  readonly #injector: Injector;
  readonly #loggerFor: (name: string) => Logger;

  constructor(injector: Injector, loggerFor: (name: string) => Logger) {
    this.#injector = injector;
    this.#loggerFor = loggerFor;
  }

  get serviceNames(): string[] {
    return [...this.#services.keys()];
  }

  health(): Health[] {
    return this.#units().map((unit) => unit.health);
  }

  /** Applies all of a plan, or undoes what it did and throws. */
  async apply(plan: Plan): Promise<Changes> {
    const changes: Changes = { added: [], changed: [], removed: [], refreshed: [] };
    const undo: Undo[] = [];
    const keys = new Set(plan.components.map(({ key }) => key));
    const removed = [...this.#components.values()]
      .map((it) => it.wanted)
      .filter((it) => !keys.has(it.key));
    try {
      for (const group of byKind(removed).reverse()) {
        await inParallel(group, (wanted) => this.#remove(wanted, undo));
      }
      changes.removed.push(...removed.map(({ key }) => key));
      for (const wanted of plan.services) await this.#applyService(wanted, changes, undo);
      // The components of one kind start together, so that their writes share a transaction.
      for (const group of byKind(plan.components)) {
        await inParallel(group, (wanted) => this.#applyComponent(wanted, changes, undo));
      }
      return changes;
    } catch (error) {
      for (const step of undo.reverse()) {
        await step().catch((cause) => this.#loggerFor('').error('could not undo a change', cause));
      }
      throw error;
    }
  }

  /** Starts the services of a plan that do not run yet, and leaves all else alone. */
  async addServices(plan: Plan): Promise<void> {
    for (const wanted of plan.services) {
      if (!this.#services.has(wanted.key)) await this.#startService(wanted);
    }
  }

  ready(): void {
    for (const unit of this.#units()) unit.ready();
  }

  async stop(): Promise<void> {
    const components = [...this.#components.values()].map((it) => it.wanted);
    for (const group of byKind(components).reverse()) {
      await inParallel(group, (wanted) => this.#remove(wanted, []));
    }
    for (const name of this.serviceNames.reverse()) await this.#stopService(name);
  }

  #units(): Unit[] {
    return [...this.#services.values(), ...this.#components.values()];
  }

  async #applyService(wanted: Wanted, changes: Changes, undo: Undo[]): Promise<void> {
    const unit = this.#services.get(wanted.key);
    if (unit === undefined) {
      await this.#startService(wanted);
      undo.push(() => this.#stopService(wanted.key));
    }
    const before = unit?.wanted.spec ?? {};
    for (const setting of Object.keys({ ...before, ...wanted.spec })) {
      note(changes, `setting ${setting}`, before[setting], wanted.spec[setting]);
    }
    if (unit !== undefined) await update(unit, wanted, undo);
  }

  async #startService(wanted: Wanted): Promise<void> {
    const unit = new Unit(wanted, this.#loggerFor(wanted.name));
    await unit.start(this.#injector);
    this.#services.set(wanted.key, unit);
    this.#injector.provide(wanted.name, unit.api);
  }

  async #stopService(name: string): Promise<void> {
    await this.#services.get(name)?.stop();
    this.#services.delete(name);
    this.#injector.withdraw(name);
  }

  async #applyComponent(wanted: Wanted, changes: Changes, undo: Undo[]): Promise<void> {
    const unit = this.#components.get(wanted.key);
    note(changes, wanted.key, unit?.wanted.spec, wanted.spec);
    const canStay =
      unit?.wanted.definition === wanted.definition &&
      (unit.takesNewOptions || isDeepStrictEqual(unit.wanted.spec, wanted.spec));
    if (canStay) return update(unit, wanted, undo);
    if (unit !== undefined) await this.#remove(unit.wanted, undo);
    await this.#add(wanted);
    undo.push(() => this.#remove(wanted, []));
  }

  async #add(wanted: Wanted): Promise<void> {
    const unit = new Unit(wanted, this.#loggerFor(wanted.key));
    await unit.start(this.#injector);
    this.#components.set(wanted.key, unit);
  }

  async #remove(wanted: Wanted, undo: Undo[]): Promise<void> {
    await this.#components.get(wanted.key)?.stop();
    this.#components.delete(wanted.key);
    undo.push(() => this.#add(wanted));
  }
}

async function update(unit: Unit, wanted: Wanted, undo: Undo[]): Promise<void> {
  const before = unit.wanted;
  if (isDeepStrictEqual(before.spec, wanted.spec)) {
    // Its place in the file, or the list of components that it holds, may still be new.
    undo.push(async () => void Object.assign(unit, { wanted: before }));
    unit.wanted = wanted;
    return;
  }
  undo.push(() => unit.reconfigure(before));
  await unit.reconfigure(wanted);
}

function note(changes: Changes, name: string, before: unknown, after: unknown): void {
  if (isDeepStrictEqual(before, after)) return;
  if (before === undefined) changes.added.push(name);
  else if (after === undefined) changes.removed.push(name);
  else changes[fingerprint(before) === fingerprint(after) ? 'refreshed' : 'changed'].push(name);
}

function byKind(components: readonly Wanted[]): Wanted[][] {
  const kinds = new Set(components.map(({ kind }) => kind));
  return [...kinds].map((kind) => components.filter((it) => it.kind === kind));
}

/** Waits for all of them, even when some fail, so that an undo finds nothing still starting. */
async function inParallel(
  group: readonly Wanted[],
  act: (wanted: Wanted) => Promise<void>,
): Promise<void> {
  const outcomes = await Promise.allSettled(group.map(act));
  const errors = outcomes.flatMap((it) => (it.status === 'rejected' ? [it.reason] : []));
  if (errors.length > 0)
    throw new UserError(errors.map(messageOf).join('\n'), { cause: errors[0] });
}

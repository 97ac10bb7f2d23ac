import {
  type AddedBuildset,
  type BuildWish,
  type LiveScheduler,
  type SchedulerEntry,
  type Transaction,
  UserError,
} from 'millwright/sdk';
import { Activation } from './activation.ts';
import { composeBuildset } from './compose_buildset.ts';
import { DraftTurn } from './draft_turn.ts';
import type { SchedulingNeeds } from './scheduling_needs.ts';

/** A configured scheduler: what it does on every master, whether or not it is active there. */
export class HostedScheduler implements LiveScheduler {
  readonly id: number;
  readonly name: string;
  readonly type: string;
  readonly triggerable: boolean;
  readonly #entry: SchedulerEntry;
  readonly #needs: SchedulingNeeds;
  #activation: Activation | undefined;

  constructor(id: number, entry: SchedulerEntry, needs: SchedulingNeeds) {
    this.id = id;
    this.name = entry.self.name;
    this.type = entry.type;
    this.triggerable = entry.hooks.onTrigger !== undefined;
    this.#entry = entry;
    this.#needs = needs;
  }

  /** Makes this master the one that gives it its changes and alarms, until the signal aborts. */
  async activate(signal: AbortSignal): Promise<void> {
    this.#activation = new Activation(this.#entry, this.#needs, () => this.#isEnabled(), signal);
    await this.#activation.start();
  }

  async review(): Promise<void> {
    await this.#activation?.review();
  }

  optionsChanged(): void {
    this.#activation?.optionsChanged();
  }

  async setEnabled(enabled: boolean): Promise<void> {
    await this.#needs.store.write(async (tx) => {
      await tx.saveScheduler(this.name, { enabled });
      tx.emit({ type: 'scheduler.updated', schedulerId: this.id });
    });
  }

  async submit(...[wish, also]: Parameters<LiveScheduler['submit']>): Promise<AddedBuildset> {
    await this.#demandEnabled();
    const buildset = await composeBuildset(wish, this.#entry, this.#needs);
    if (buildset === undefined) {
      throw new UserError(`scheduler ${this.name} has no builder for this request`);
    }
    return this.#needs.store.write(async (tx) => {
      const added = await tx.addBuildset(buildset);
      await also?.(tx, added);
      return added;
    });
  }

  async trigger(wish: BuildWish): Promise<(tx: Transaction) => Promise<AddedBuildset[]>> {
    if (!this.triggerable) {
      throw new UserError(`scheduler ${this.name} is a ${this.type}, which cannot be triggered`);
    }
    await this.#demandEnabled();
    const turn = new DraftTurn(this.#entry, this.#needs, (error) => {
      throw error;
    });
    await this.#entry.hooks.onTrigger?.(wish, turn);
    return (tx) => turn.write(tx);
  }

  async #isEnabled(): Promise<boolean> {
    return (await this.#needs.store.get('schedulers', this.id))?.enabled ?? false;
  }

  async #demandEnabled(): Promise<void> {
    if (!(await this.#isEnabled())) throw new UserError(`scheduler ${this.name} is disabled`);
  }
}

import {
  abortable,
  backOff,
  type CommonReporterOptions,
  deferred,
  type Reporter,
  type ReportSelection,
  type Self,
  sleep,
} from 'millwright/sdk';
import type { DueReport } from './due_reports.ts';
import type { Outbox } from './outbox.ts';
import type { ReportingServices } from './reporting_services.ts';
import { type Try, tryDelivery } from './try_delivery.ts';

/** Between tries at one report. */
const REPORT_BACK_OFF = { first: 1, longest: 300 };
/** Between tries at any reports, while all of them fail. */
const RECEIVER_BACK_OFF = { first: 1, longest: 60 };
/** How long the health check shows that a report was given up. */
const LOSS_SHOWN_FOR = 3600;

export interface CourierParts {
  readonly self: Self<CommonReporterOptions>;
  readonly reporter: Reporter;
  select(): ReportSelection;
  readonly outbox: Outbox;
  readonly services: ReportingServices;
}

/**
 * Empties one reporter's outbox, a report at a time. A report that fails steps aside, with the later
 * ones on the same commit, so that the others go on.
 */
export class Courier {
  readonly #parts: CourierParts;
  /** By the id of the event. */
  readonly #failing = new Map<number, { tries: number; notBefore: number }>();
  #failuresInARow = 0;
  #restingUntil = 0;
  /** What the receiver asked for. Unlike back-off, it outlasts a reconfiguration and a restart. */
  #pausedUntil = 0;
  #lastFailure = '';
  #lastLoss: { readonly reason: string; readonly shownUntil: number } | undefined;
  #woken = deferred<void>();
  #roundToCome = deferred<void>();

  constructor(parts: CourierParts) {
    this.#parts = parts;
  }

  wake(): void {
    this.#woken.resolve();
  }

  /** Resolves when all that is due now has had its try, unless the receiver is known to fail. */
  async flush(): Promise<void> {
    if (this.#failing.size > 0) return;
    this.wake();
    await this.#roundToCome.promise;
  }

  startAfresh(): void {
    for (const id of this.#failing.keys()) this.#failing.set(id, { tries: 0, notBefore: 0 });
    this.#failuresInARow = 0;
    this.#restingUntil = 0;
    this.#lastLoss = undefined;
    this.wake();
  }

  /** Never rejects. */
  async run(signal: AbortSignal): Promise<void> {
    const { outbox, self, services } = this.#parts;
    for (let breakdowns = 0; !signal.aborted; ) {
      try {
        this.#pausedUntil = await outbox.pausedUntil();
        this.#woken = deferred();
        const round = this.#roundToCome;
        this.#roundToCome = deferred();
        const nextRound = await this.#round(signal).finally(round.resolve);
        breakdowns = 0;
        this.#showHealth();
        await this.#idle(Math.min(nextRound, this.#lastLoss?.shownUntil ?? Infinity), signal);
      } catch (error) {
        if (signal.aborted) return;
        self.log.error('cannot work on its waiting reports', error);
        const delay = backOff(++breakdowns, RECEIVER_BACK_OFF);
        await sleep(services.clock, delay, signal).catch(() => {});
      }
    }
  }

  /** Goes through the outbox once, and returns the time at which to do so again. */
  async #round(signal: AbortSignal): Promise<number> {
    const { outbox, services } = this.#parts;
    const held = new Set<string>();
    let nextRound = Infinity;
    for await (const due of outbox.entries()) {
      const { id } = due.event;
      const isBehind = due.subjects.some((subject) => held.has(subject));
      if (!isBehind && (this.#failing.get(id)?.notBefore ?? 0) <= services.clock.now()) {
        if (await this.#rest(signal)) nextRound = 0;
        const tried = await tryDelivery(this.#parts, due, signal);
        if (await this.#settle(due, tried, signal)) continue;
        if (tried.later?.holdsAll) return 0;
      }
      if (!isBehind) nextRound = Math.min(nextRound, this.#failing.get(id)?.notBefore ?? 0);
      for (const subject of due.subjects) held.add(subject);
    }
    return nextRound;
  }

  /** Waits until the receiver may be tried. Returns whether that used up a call to `wake`. */
  async #rest(signal: AbortSignal): Promise<boolean> {
    const until = (): number => Math.max(this.#restingUntil, this.#pausedUntil);
    let hasRested = false;
    while (until() > this.#parts.services.clock.now()) {
      hasRested = true;
      this.#woken = deferred();
      await this.#idle(until(), signal);
    }
    signal.throwIfAborted();
    return hasRested;
  }

  async #idle(until: number, signal: AbortSignal): Promise<void> {
    const { clock } = this.#parts.services;
    if (until <= clock.now()) return;
    const cancel = until < Infinity ? clock.after(until - clock.now(), () => this.wake()) : null;
    await abortable(this.#woken.promise, signal).finally(cancel);
  }

  /** Records how a try went, and returns whether the report has left the outbox. */
  async #settle(due: DueReport, tried: Try, signal: AbortSignal): Promise<boolean> {
    const { outbox, self, services } = this.#parts;
    const { title, later, served } = tried;
    const now = services.clock.now();
    for (const reason of tried.refusals) this.#giveUp(title, reason);
    if (later === undefined) {
      this.#failuresInARow = 0;
    } else {
      if (served.length > due.served.length) await outbox.update({ ...due, served });
      signal.throwIfAborted();
      await this.#backOff(due, later);
      const { giveUpAfter } = self.options;
      if (now - due.event.at < giveUpAfter) {
        this.#lastFailure = later.reason;
        this.#showHealth();
        return false;
      }
      this.#giveUp(title, `${later.reason}, and it has been due for over ${giveUpAfter} s`);
    }
    await outbox.remove(due);
    this.#failing.delete(due.event.id);
    this.#showHealth();
    return true;
  }

  async #backOff({ event }: DueReport, { after, holdsAll }: NonNullable<Try['later']>) {
    const now = this.#parts.services.clock.now();
    const tries = (this.#failing.get(event.id)?.tries ?? 0) + 1;
    const notBefore = holdsAll ? 0 : now + backOff(tries, REPORT_BACK_OFF);
    this.#failing.set(event.id, { tries, notBefore });
    // Further failures of one report that has stepped aside say nothing about the receiver.
    if (holdsAll || tries === 1) {
      const failures = ++this.#failuresInARow - (holdsAll ? 0 : 1);
      if (failures > 0) this.#restingUntil = now + backOff(failures, RECEIVER_BACK_OFF);
    }
    if (after === undefined) return;
    this.#pausedUntil = now + after;
    await this.#parts.outbox.pauseUntil(this.#pausedUntil);
  }

  #giveUp(title: string, reason: string): void {
    const { self, services } = this.#parts;
    self.log.error(`gave up reporting that ${title}: ${reason}`);
    this.#lastLoss = { reason, shownUntil: services.clock.now() + LOSS_SHOWN_FOR };
  }

  #showHealth(): void {
    const { self, services } = this.#parts;
    if ((this.#lastLoss?.shownUntil ?? 0) <= services.clock.now()) this.#lastLoss = undefined;
    const problems = [
      this.#failing.size > 0 && `reports wait for another try: ${this.#lastFailure}`,
      this.#lastLoss && `a report was given up: ${this.#lastLoss.reason}`,
    ];
    self.setProblem(problems.filter(Boolean).join('; ') || undefined);
  }
}

import {
  abortable,
  fingerprint,
  type Json,
  messageOf,
  RetryBuild,
  type Step,
  sleep,
  UserError,
} from 'millwright/sdk';
import { forever, writePatiently } from '../build/recorder.ts';
import type { StepScope } from './step_scope.ts';

type Entry =
  | { readonly state: 'begun' }
  | { readonly state: 'done'; readonly value?: Json }
  | { readonly state: 'failed'; readonly message: string };

/** The part of a step's API that keeps effects on the master's side from happening twice. */
export function effects(scope: StepScope): Pick<Step, 'once' | 'writeOnce' | 'waitFor' | 'sleep'> {
  const { host, ledger, watchdog, signal } = scope;
  const { journal } = ledger;
  const { clock } = host.engine;
  const counts = new Map<string, number>();

  function keyFor(name: string): string {
    const count = counts.get(name) ?? 0;
    counts.set(name, count + 1);
    return `once ${name.length > 100 ? fingerprint(name) : name} ${count}`;
  }

  const done = (value: Json | undefined): Entry => ({
    state: 'done',
    ...(value !== undefined && { value: host.facts.mask.applyDeep(value) }),
  });

  /** Answers from the journal, or else has the effect. */
  async function remembered<Value>(
    name: string,
    perform: (key: string, isBegun: boolean) => Promise<Value>,
  ): Promise<Value> {
    const key = keyFor(name);
    const earlier = journal.earlier<Entry>(key);
    if (earlier?.state === 'done') return earlier.value as Value;
    if (earlier?.state === 'failed') throw new UserError(earlier.message);
    if (ledger.isClosed) return forever();
    if (ledger.isReplayOnly)
      throw scope.abort(new RetryBuild(`after the restart, the step asked for "${name}" anew`));
    return perform(key, earlier !== undefined);
  }

  const waitFor: Step['waitFor'] = (promise) => watchdog.during(abortable(promise, signal));

  return {
    waitFor,

    once: (name, effect, { repeatable = false } = {}) =>
      remembered(name, async (key, isBegun) => {
        if (isBegun)
          throw scope.abort(new RetryBuild(`the master stopped in the middle of "${name}"`));
        if (!repeatable) {
          journal.set(key, { state: 'begun' });
          await watchdog.during(ledger.flush());
        }
        try {
          const value = await effect();
          journal.set(key, done(value));
          return value;
        } catch (error) {
          journal.set(key, { state: 'failed', message: host.facts.mask.apply(messageOf(error)) });
          throw error;
        } finally {
          await watchdog.during(ledger.flush());
        }
      }),

    writeOnce: (name, work) =>
      remembered(name, (key) =>
        watchdog.during(
          writePatiently(host.engine, async (tx) => {
            const value = await work(tx);
            await ledger.storeEntry(tx, key, done(value));
            return value;
          }),
        ),
      ),

    async sleep(seconds) {
      const key = keyFor('sleep until');
      const until = journal.earlier<number>(key) ?? clock.now() + seconds;
      journal.set(key, until);
      if (until > clock.now()) await waitFor(sleep(clock, until - clock.now(), signal));
    },
  };
}

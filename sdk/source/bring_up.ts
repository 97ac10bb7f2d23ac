import { StepFailure } from '../steps/mod.ts';
import { WorkerFileError } from '../workers/mod.ts';
import {
  type Checkout,
  HopelessCheckout,
  type Purge,
  type SourceOperations,
  SpoiledCheckout,
} from './checkout.ts';
import type { CheckoutMarks } from './checkout_marks.ts';
import type { SourceMethod } from './options.ts';

interface Task {
  readonly checkout: Checkout;
  readonly operations: SourceOperations;
  readonly marks: CheckoutMarks;
  /** Null in the incremental mode. */
  readonly method: SourceMethod | null;
}

/** Gets the checkout's folder to the wanted revision from whatever state, and returns the revision. */
export async function bringUp(task: Task): Promise<string> {
  const { step, options, say } = task.checkout;
  const [delay, repeats] = options.retry ?? [0, 0];
  for (let left = repeats; ; left--) {
    const outcome = await tried(() => tryOnce(task));
    if (typeof outcome === 'string') return outcome;
    if (left === 0) throw outcome;
    say(`${outcome.message}\nTrying again in ${delay} s (${left} left).`);
    await step.sleep(delay);
  }
}

async function tryOnce(task: Task): Promise<string> {
  const { checkout, marks, method } = task;
  const state = method === 'clobber' ? 'absent' : await marks.read();
  if (state === 'foreign') checkout.say('The checkout is unfinished, or of something else.');
  const outcome = await tried(() =>
    state === 'absent' || state === 'foreign' ? makeAnew(task) : reuse(task, state === 'patched'),
  );
  if (typeof outcome === 'string') return outcome;
  if (!(outcome instanceof SpoiledCheckout || checkout.options.clobberOnFailure)) throw outcome;
  checkout.say(`${outcome.message}\nMaking the checkout anew.`);
  return makeAnew(task);
}

async function makeAnew({ checkout, operations, marks }: Task): Promise<string> {
  await checkout.step.files.remove(checkout.folder);
  await operations.create();
  await marks.setComplete();
  return operations.update({ purge: 'nothing', isNew: true });
}

const PURGES: Partial<Record<SourceMethod, Purge>> = { clean: 'unknown', fresh: 'ignored' };

async function reuse(task: Task, isPatched: boolean): Promise<string> {
  const { checkout, operations, marks, method } = task;
  if (isPatched) checkout.say('Undoing the patch of an earlier build.');
  for (const pattern of operations.locks ?? []) {
    for (const lock of await checkout.find(pattern)) await checkout.step.files.remove(lock);
  }
  const purge = isPatched ? 'patch' : ((method && PURGES[method]) ?? 'nothing');
  const update = async (): Promise<string> => {
    const revision = await operations.update({ purge, isNew: false });
    if (isPatched) await marks.clearPatched();
    return revision;
  };
  const outcome = await tried(update);
  if (typeof outcome === 'string') return outcome;
  if (outcome instanceof SpoiledCheckout) throw outcome;
  const verdict = (await operations.repair?.()) ?? 'sound';
  if (verdict === 'sound') throw outcome;
  if (verdict === 'spoiled') throw new SpoiledCheckout('The checkout is damaged.');
  checkout.say('The checkout has been repaired.');
  return update();
}

/** Returns a failure that another try might cure, and lets all else pass, such as a stop. */
async function tried(work: () => Promise<string>): Promise<string | Error> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof HopelessCheckout) throw error;
    if (error instanceof StepFailure || error instanceof WorkerFileError) return error;
    throw error;
  }
}

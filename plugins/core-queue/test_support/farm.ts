import { type Deferred, deferred, defineStep, Queue, z } from 'millwright/sdk';
import { ScriptedWorker, startMaster } from 'millwright/sdk/testing';
import { expect } from 'vitest';

/** A master whose `Hold` steps run until the test lets them go. */
export async function farm(
  configure: (Hold: (options?: object) => unknown) => object,
  options = {},
) {
  const gates = new Map<number, Deferred<void>>();
  const gateOf = (requestId: number) =>
    gates.get(requestId) ?? gates.set(requestId, deferred()).get(requestId);
  /** The requests whose `Hold` steps have begun, in order. */
  const started: number[] = [];
  const Hold = defineStep({
    type: 'Hold',
    options: z.object({}),
    async run(step) {
      const requestId = (await master.store.get('builds', step.build.id)).requestId;
      started.push(requestId);
      await step.waitFor(gateOf(requestId).promise);
    },
  });
  const configWith = (more) => ({
    collapseRequests: false,
    workers: workers('lab1'),
    ...more(Hold),
  });
  const master = await startMaster(configWith(configure), { only: [Queue], ...options });
  const queue = () => master.get(Queue);
  const reasons = async (id: number) =>
    (await (await queue()).waitReasons(id)).map(({ kind, message }) => `${kind}: ${message}`);
  return {
    master,
    started,
    queue,
    reasons,
    reconfigure: (more) => master.reconfigure(configWith(more)),
    running: (id: number) => expect.poll(() => started).toContain(id),
    finish(id: number) {
      gateOf(id).resolve();
      return master.finished(id);
    },
    /** Waits until the queue has looked at a request, and gives these reasons. */
    waits: (id: number, ...wanted: unknown[]) => expect.poll(() => reasons(id)).toEqual(wanted),
  };
}

export const workers = (...names: string[]) => names.map((name) => ScriptedWorker({ name }));

export const builder = (name: string, steps: unknown[], more = {}) => ({
  name,
  workerNames: ['lab1'],
  steps,
  ...more,
});

import { type BuildRequest, type WaitReason, z } from 'millwright/sdk';
import type { Dispatcher } from './dispatcher.ts';
import type { Surroundings } from './surroundings.ts';
import { shortened, waitReasons } from './wait_reasons.ts';

const TOPIC = 'wait reasons';
const LONGEST_ANSWER = 3;

/** A newer master may know more kinds. */
const answers = z.array(z.object({ kind: z.custom<WaitReason['kind']>(), message: z.string() }));

/** Why no master has started a request. Only the master that has a worker knows what it declined. */
export async function waitReasonsEverywhere(
  around: Surroundings,
  dispatcher: Dispatcher,
  request: BuildRequest,
): Promise<WaitReason[]> {
  const { others, ask } = around.cluster;
  const own = waitReasons(around, dispatcher, request);
  if (others.size === 0 || request.complete) return own;
  const theirs = await Promise.all(
    [...others.keys()].map(async (id) => {
      const answer = await ask(id, TOPIC, request.id, LONGEST_ANSWER).catch(() => undefined);
      return answers.safeParse(answer).data;
    }),
  );
  const all = [own, ...theirs].flatMap((reasons) => reasons ?? []);
  const isComplete = !theirs.includes(undefined);
  const telling = all.filter(
    ({ kind }) => kind !== 'no-builder' && (kind !== 'other-master' || !isComplete),
  );
  return shortened(telling.length > 0 ? telling : all);
}

export function answerOnWaitReasons(around: Surroundings, dispatcher: Dispatcher): void {
  const { cluster, store, self } = around;
  cluster.answer(
    TOPIC,
    async (id) => {
      const request = await store.get('requests', Number(id));
      return request ? waitReasons(around, dispatcher, request).map((it) => ({ ...it })) : [];
    },
    self.signal,
  );
}

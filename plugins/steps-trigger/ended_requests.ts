import { type BuildRequest, deferred, type Events, type Step, type Store } from 'millwright/sdk';

/** Yields each of some requests once, when it is complete. */
export async function* endedRequests(
  ids: readonly number[],
  step: Pick<Step, 'waitFor'>,
  { store, events }: { readonly store: Store; readonly events: Events },
): AsyncGenerator<BuildRequest> {
  const open = new Set(ids);
  const done = new AbortController();
  let toRead = [...ids];
  let arrived = deferred<void>();
  // Listening begins before the first read, so that no end falls between the two.
  events.subscribe((event) => {
    if (event.type !== 'request.complete' || !open.has(event.requestId)) return;
    toRead.push(event.requestId);
    arrived.resolve();
  }, done.signal);
  try {
    while (open.size > 0) {
      if (toRead.length === 0) await step.waitFor(arrived.promise);
      arrived = deferred();
      const where = { id: { in: toRead }, complete: true };
      toRead = [];
      for (const request of await store.find('requests', { where })) {
        if (open.delete(request.id)) yield request;
      }
    }
  } finally {
    done.abort();
  }
}

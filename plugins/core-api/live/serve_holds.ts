import { deferred, onAbort, type Queue, type Route } from 'millwright/sdk';
import { STREAM_HEADERS } from './serve_event_streams.ts';

/** Serves `/sse/hold`, an empty stream for whose reader a clean shutdown waits a little. */
export function serveHolds(
  queue: Queue,
  get: (path: string, handle: Route['handle']) => void,
  signal: AbortSignal,
): void {
  const holds = new Set<Promise<void>>();
  queue.beforeShutdown(() => Promise.all(holds), signal);
  get('/sse/hold', (request) => {
    const ended = deferred<void>();
    const end = (): void => {
      holds.delete(ended.promise);
      ended.resolve();
    };
    holds.add(ended.promise);
    onAbort(request.signal, end);
    const body = new ReadableStream<Uint8Array>({
      start: (queued) => queued.enqueue(Buffer.from(':\n\n')),
      cancel: end,
    });
    return new Response(body, { headers: STREAM_HEADERS });
  });
}

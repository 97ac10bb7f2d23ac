import { useLayoutEffect, useState } from 'preact/hooks';
import type { Views } from '../../wire/views.ts';
import { isLive, watch } from './events.ts';
import { type Query, type Refusal, refusalOf, request, withQuery } from './request.ts';

/** An answer, or why there is none. After a passing failure there are both. */
export interface Live<Data> {
  readonly data?: Data | undefined;
  readonly error?: Refusal;
}

const SHORTEST_GAP_MS = 500;
/** The pause after an answer is this many times what it took, so that open pages cannot swamp a master. */
const RESTRAINT = 5;
const LONGEST_GAP_MS = 4000;
const SUBSCRIPTION_WAIT_MS = 150;
const DEFAULT_INTERVAL = 30;

const refreshers = new Set<() => void>();

/** Has all that is on the screen read again at once, as after an action. */
export function refreshAll(): void {
  for (const refresh of refreshers) refresh();
}

document.addEventListener('visibilitychange', refreshAll);

/** Reads an address now, after events on some paths, and after `interval` seconds without any. */
export function useLive<Data>(
  url: string,
  paths: readonly string[],
  interval: number = DEFAULT_INTERVAL,
): Live<Data> {
  const [state, setState] = useState<Live<Data>>({});
  const topics = paths.join('\n');
  useLayoutEffect(() => {
    let [isReading, isStale, hasEnded, notBefore] = [false, false, false, 0];
    // Where a subscription is a moment away, waiting for it saves reading twice.
    let timer = setTimeout(read, isLive.value ? SUBSCRIPTION_WAIT_MS : 0);

    async function read(): Promise<void> {
      if (document.hidden && notBefore > 0) return;
      [isReading, isStale] = [true, false];
      const began = performance.now();
      const outcome: Live<Data> = await request<Data>(url).then(
        (data) => ({ data }),
        (thrown) => ({ error: refusalOf(thrown) }),
      );
      if (hasEnded) return;
      const isPassing = outcome.error && (outcome.error.status >= 500 || !outcome.error.status);
      setState((old) => (isPassing ? { ...old, ...outcome } : outcome));
      const gap = Math.max(SHORTEST_GAP_MS, (performance.now() - began) * RESTRAINT);
      notBefore = performance.now() + Math.min(gap, LONGEST_GAP_MS);
      isReading = false;
      timer = setTimeout(read, (isPassing ? Math.min(interval, 3) : interval) * 1000);
      if (isStale) schedule();
    }

    function schedule(at: number = notBefore): void {
      isStale = true;
      if (isReading || hasEnded) return;
      clearTimeout(timer);
      timer = setTimeout(read, at - performance.now());
    }

    const refresh = (): void => schedule(0);
    refreshers.add(refresh);
    const unwatch = watch(topics.split('\n').filter(Boolean), () => schedule());
    return () => {
      hasEnded = true;
      clearTimeout(timer);
      refreshers.delete(refresh);
      unwatch();
    };
  }, [url, topics, interval]);
  return state;
}

export function useView<Name extends keyof Views>(
  name: Name,
  query: Query,
  paths: readonly string[],
  interval?: number,
): Live<Views[Name]> {
  return useLive(withQuery(`web/views/${name}`, query), paths, interval);
}

export function readView<Name extends keyof Views>(name: Name, query: Query): Promise<Views[Name]> {
  return request(withQuery(`web/views/${name}`, query));
}

export const BUILDS = ['builds/*/new', 'builds/*/finished'];
export const REQUESTS = ['buildrequests/*/*'];
export const WORKERS = ['workers/*/*'];
export const BUILDERS = ['builders/*/update'];
/** For pages that name the step that each build is at. */
export const STEPS = ['steps/*/started'];

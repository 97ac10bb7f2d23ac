import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

const QUIET_MS = 5000;

/**
 * Keeps the agent's memory small. Left alone, V8 grows its nursery during a burst of output, and
 * keeps that and the dead buffers for as long as the agent idles. Returns a function to call at each
 * piece of work; garbage is collected once the calls have stopped for a while.
 */
export function beThrifty(): () => void {
  setFlagsFromString('--semi-space-growth-factor=1');
  setFlagsFromString('--expose-gc');
  const collect: unknown = runInNewContext('globalThis.gc');
  const timer = setTimeout(() => typeof collect === 'function' && collect(), QUIET_MS).unref();
  return () => void timer.refresh();
}

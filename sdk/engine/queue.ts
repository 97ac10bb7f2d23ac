import { token } from '../plugin/mod.ts';
import type { AddedBuildset } from '../store/mod.ts';
import type { WaitReason } from './wait_reason.ts';

/** Gives waiting requests to workers. Requests enter it by being stored. */
export interface Queue {
  /** Why a request has not started. Empty for one that is not waiting. */
  waitReasons(requestId: number): Promise<WaitReason[]>;
  /** Cancels a request, or stops its build if it has one. Returns false if it is complete. */
  cancel(requestId: number, reason: string): Promise<boolean>;
  /** Returns false if the request no longer waits. */
  setPriority(requestId: number, priority: number): Promise<boolean>;
  /** Asks for a build's source stamps and properties to be built again by its builder. */
  rebuild(buildId: number, by: { reason: string; owner?: string }): Promise<AddedBuildset>;
  /** Whether a clean shutdown is under way. */
  readonly draining: boolean;
  /** Starts only what running builds wait for, and stops the master when none is left. */
  drain(): void;
  cancelDrain(): void;
  /**
   * Has a clean shutdown wait for something after the last build, for at most 10 s.
   *
   * @example
   * queue.beforeShutdown(() => sendLastWords(), self.signal);
   */
  beforeShutdown(finish: () => Promise<unknown>, signal: AbortSignal): void;
}

/** The queue. */
export const Queue = token<Queue>('queue');

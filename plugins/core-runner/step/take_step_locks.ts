import type { LockTicket, LockUse } from 'millwright/sdk';
import type { StepCheckpoint } from '../build/checkpoints.ts';
import { writePatiently } from '../build/recorder.ts';
import { asSummary } from '../build/summaries.ts';
import { acquireLocks } from './acquire_locks.ts';
import type { StepScope } from './step_scope.ts';

/** Waits for the locks of a step that has its row, and says so there meanwhile. */
export function takeStepLocks(
  { host, ledger, signal }: StepScope,
  checkpoint: StepCheckpoint & { readonly locks: readonly LockUse[] },
): Promise<LockTicket> {
  const { engine, view, lockClaim } = host;
  const { locks } = checkpoint;

  function onWait(): void {
    const names = locks.map(({ name }) => JSON.stringify(name)).join(', ');
    ledger.update({ summary: asSummary(`waiting for lock ${names}`) });
    void ledger.flush();
  }

  /** Among several masters, a lock is held only once the database says so. */
  async function confirm(ticket: LockTicket): Promise<boolean> {
    await ledger.flush();
    return writePatiently(engine, async (tx) => {
      if (signal.aborted || !(await engine.confirmLocks?.(tx, ticket))) return false;
      await tx.updateStep(
        { id: ledger.id, buildId: view.id },
        { locksAcquiredAt: engine.clock.now(), checkpoint },
      );
      tx.emit({ type: 'build.locked', buildId: view.id });
      return true;
    });
  }

  return acquireLocks(
    engine.locks,
    lockClaim(locks),
    signal,
    onWait,
    engine.confirmLocks && confirm,
  );
}

import {
  abortable,
  deferred,
  type LockClaim,
  type Locks,
  type LockTicket,
  UserError,
} from 'millwright/sdk';

/** Waits for locks. `onWait` is called if they are not free at once. `confirm` has the last word. */
export async function acquireLocks(
  locks: Locks,
  claim: LockClaim,
  signal: AbortSignal,
  onWait: () => void,
  confirm?: (ticket: LockTicket) => Promise<boolean>,
): Promise<LockTicket> {
  let turn = deferred<void>();
  const ticket = locks.enqueue(claim, () => turn.resolve());
  try {
    while (!ticket.tryAcquire() || (confirm && !(await abortable(confirm(ticket), signal)))) {
      if (ticket.impossible !== undefined) throw new UserError(ticket.impossible);
      onWait();
      await abortable(turn.promise, signal);
      turn = deferred();
    }
    return ticket;
  } catch (error) {
    ticket.release();
    throw error;
  }
}

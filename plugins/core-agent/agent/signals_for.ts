import type { ShellPrimitive } from 'millwright/sdk/protocol';

/** How long an `interruptSignal` that can be caught gets before SIGKILL. */
const LAST_CHANCE = 5;

/** A signal, and how many seconds it gets. */
export interface Warning {
  readonly signal: NodeJS.Signals;
  readonly seconds: number;
}

/** The signals that a command gets before SIGKILL. */
export function signalsFor({ sigtermTime, interruptSignal = 'KILL' }: ShellPrimitive): Warning[] {
  const warnings: Warning[] = [];
  if (sigtermTime !== null) warnings.push({ signal: 'SIGTERM', seconds: sigtermTime });
  if (interruptSignal !== 'KILL') {
    warnings.push({ signal: `SIG${interruptSignal}`, seconds: LAST_CHANCE });
  }
  return warnings;
}

import { setTimeout as pause } from 'node:timers/promises';
import { MasterError } from './master_client.ts';

const PATIENCE_MS = 600_000;

/**
 * Asks again while the master is away, as during a restart, for up to ten minutes.
 *
 * @example
 * const { builds } = await patiently(() => client.get('api/v2/builds/7', answer));
 */
export async function patiently<Answer>(ask: () => Promise<Answer>): Promise<Answer> {
  const began = performance.now();
  for (let tries = 0; ; tries++) {
    try {
      return await ask();
    } catch (error) {
      const isPassing = error instanceof MasterError && error.isPassing;
      if (!isPassing || performance.now() - began > PATIENCE_MS) throw error;
      if (tries === 0) process.stderr.write('The master is away. Waiting for it.\n');
      await pause(500);
    }
  }
}

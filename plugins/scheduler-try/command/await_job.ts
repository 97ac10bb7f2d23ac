import { setTimeout as pause } from 'node:timers/promises';
import {
  type CommandContext,
  type MasterClient,
  MasterError,
  patiently,
  UserError,
} from 'millwright/sdk';
import { type Progress, progressSchema } from '../job.ts';

/** In seconds: for a job that the master has yet to take from its folder. */
const PATIENCE = 60;

/** Reports each change of a job's builds until all have ended. Returns whether all passed. */
export async function awaitJob(
  client: MasterClient,
  jobId: string,
  { show }: CommandContext,
): Promise<boolean> {
  const shown = new Map<string, string>();
  for (let round = 1; ; round++) {
    const { requests } = await patiently(() => progressOf(client, jobId));
    for (const { builderName, state, complete, summary, url } of requests) {
      if (shown.get(builderName) === state) continue;
      shown.set(builderName, state);
      const detail = complete && summary ? ` (${summary})` : '';
      show({ builderName, state, complete, summary, url }, [
        `${builderName}: ${state}${detail} ${url}`,
      ]);
    }
    if (requests.every(({ complete }) => complete)) {
      return requests.every(({ state }) => ['success', 'warnings', 'skipped'].includes(state));
    }
    await pause(Math.min(2000, round * 100));
  }
}

async function progressOf(client: MasterClient, jobId: string): Promise<Progress> {
  const began = performance.now();
  for (;;) {
    try {
      return await client.get(`try/${jobId}`, progressSchema);
    } catch (error) {
      if (!(error instanceof MasterError) || error.status !== 404) throw error;
      if ((performance.now() - began) / 1000 > PATIENCE) {
        throw new UserError('the master has not taken the job. Its log may say why.');
      }
      await pause(500);
    }
  }
}

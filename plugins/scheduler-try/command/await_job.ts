import { setTimeout as pause } from 'node:timers/promises';
import { type MasterClient, MasterError, UserError } from 'millwright/sdk';
import { type Progress, progressSchema } from '../job.ts';

/** In seconds: for a master that is away, and for a job that it has yet to take from its folder. */
const PATIENCE = { away: 600, untaken: 60 };

/** Reports each change of a job's builds until all have ended. Returns whether all passed. */
export async function awaitJob(
  client: MasterClient,
  jobId: string,
  print: (line: string) => void,
): Promise<boolean> {
  const shown = new Map<string, string>();
  for (let round = 1; ; round++) {
    const { requests } = await askPatiently(client, jobId, print);
    for (const { builderName, state, complete, summary, url } of requests) {
      if (shown.get(builderName) === state) continue;
      shown.set(builderName, state);
      const detail = complete && summary ? ` (${summary.replace(/\p{Cc}+/gu, ' ')})` : '';
      print(`${builderName}: ${state}${detail} ${url}`);
    }
    if (requests.every(({ complete }) => complete)) {
      return requests.every(({ state }) => ['success', 'warnings', 'skipped'].includes(state));
    }
    await pause(Math.min(2000, round * 100));
  }
}

async function askPatiently(
  client: MasterClient,
  jobId: string,
  print: (line: string) => void,
): Promise<Progress> {
  const began = performance.now();
  let hasWarned = false;
  for (;;) {
    try {
      return await client.get(`try/${jobId}`, progressSchema);
    } catch (error) {
      if (!(error instanceof MasterError)) throw error;
      const waited = (performance.now() - began) / 1000;
      if (error.status === 404 && waited > PATIENCE.untaken) {
        throw new UserError('the master has not taken the job. Its log may say why.');
      }
      if (error.status !== 404 && (!error.isPassing || waited > PATIENCE.away)) throw error;
      if (error.isPassing && !hasWarned) print('The master is away. Waiting for it.');
      hasWarned ||= error.isPassing;
      await pause(500);
    }
  }
}

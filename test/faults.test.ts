// Kills master, agent and connection at seeded random moments. FAULT_ROUNDS and SEED choose the run.
import { join } from 'node:path';
import { freePort, writeFiles } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import { configFor, newLab, playRounds } from './test_support/fault_rounds.ts';
import { launchAgent, launchKernel } from './test_support/processes.ts';
import { startRelay } from './test_support/relay.ts';

const ROUNDS = Number(process.env.FAULT_ROUNDS ?? 5);
const FAULTS = ['kill master', 'stop master', 'cut', 'silence', 'kill agent'] as const;

test(`builds outlive ${ROUNDS} rounds of faults`, { timeout: 60_000 * (ROUNDS + 1) }, async () => {
  const [port, lab] = [await freePort(), newLab()];
  writeFiles(lab, { 'master.config.ts': `export default ${JSON.stringify(configFor(port, lab))}` });
  const relay = await startRelay(port);
  const newAgent = () => launchAgent(relay.url, 'lab1', 'for the test', join(lab, 'agent'));
  let [master, agent] = [launchKernel(['run', lab]), newAgent()];

  async function inflict(fault) {
    if (fault === 'cut' || fault === 'silence') return relay[fault]();
    if (fault === 'kill agent') {
      await agent.kill('SIGKILL');
      agent = newAgent();
    } else {
      await master.kill(fault === 'kill master' ? 'SIGKILL' : 'SIGTERM');
      expect(master.output).not.toMatch(/ERROR/);
      master = launchKernel(['run', lab]);
      await master.prints(/is ready/);
    }
  }

  await master.prints(/is ready/);
  console.log(await playRounds({ rounds: ROUNDS, kinds: FAULTS, ports: [port], lab, inflict }));
});

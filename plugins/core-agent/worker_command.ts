import { defineCommand, z } from 'millwright/sdk';
import { FLAGS, readSettings } from './agent/settings.ts';

const text = z.string().optional();

export const workerCommand = defineCommand({
  name: 'worker',
  description: 'Run an agent, which builds for a master',
  flags: FLAGS,
  // The single file has no zod, so `readSettings` does the checking for both.
  input: z.object({
    master: z.array(z.string()).optional(),
    name: text,
    basedir: text,
    passwordFile: text,
    ca: text,
  }),
  async run(flags, { signal, version, print }) {
    const settings = readSettings(flags);
    const { runAgent } = await import('./agent/run_agent.ts');
    await runAgent(settings, { signal, version, print });
    return 0;
  },
});

import { existsSync } from 'node:fs';
import {
  BASEDIR_OPERAND,
  type CommandContext,
  defineCommand,
  masterInput,
  masterLogFile,
  PLUGINS_FLAG,
  UserError,
  z,
} from 'millwright/sdk';
import { runningMaster } from './running_master.ts';
import { checkConfigApart, type Placement, startMaster } from './start_master.ts';
import { stopMaster } from './stop_master.ts';

const CLEAN_FLAG = { usage: '--clean', description: 'let the running builds finish first' };
const TIMEOUT_FLAG = {
  usage: '--timeout <seconds>',
  description: 'how long to wait until it is ready (default: 300)',
};

const clean = z.boolean().default(false);
const timeout = z.coerce.number().positive().max(86_400).default(300);
const address = z.object({ url: z.string() });

export const start = defineCommand({
  name: 'start',
  description: 'Run the master in the background, and return when it is ready',
  operands: BASEDIR_OPERAND,
  flags: [PLUGINS_FLAG, TIMEOUT_FLAG],
  json: true,
  input: masterInput.extend({ timeout }),
  async run(input, context) {
    const other = await runningMaster(context, existing(input.basedir));
    if (other !== undefined) {
      throw new UserError(`a master is already running in ${input.basedir} (pid ${other.pid})`);
    }
    await startAndShow(context, input, input.timeout);
  },
});

export const stop = defineCommand({
  name: 'stop',
  description: 'Stop the master, and return when it has gone',
  operands: BASEDIR_OPERAND,
  flags: [CLEAN_FLAG],
  json: true,
  input: masterInput.extend({ clean }),
  async run({ basedir, clean }, context) {
    const master = await runningMaster(context, existing(basedir));
    if (master === undefined) {
      context.show({ stopped: false }, [`no master is running in ${basedir}`]);
      return;
    }
    await stopMaster(context, basedir, master, clean);
    context.show({ stopped: true, pid: master.pid }, [`stopped the master (pid ${master.pid})`]);
  },
});

export const restart = defineCommand({
  name: 'restart',
  description: 'Check the configuration, stop the master, and start it in the background',
  operands: BASEDIR_OPERAND,
  flags: [CLEAN_FLAG, PLUGINS_FLAG, TIMEOUT_FLAG],
  json: true,
  input: masterInput.extend({ clean, timeout }),
  async run({ basedir, plugins, clean, timeout }, context) {
    const master = await runningMaster(context, existing(basedir));
    const placement = { basedir, plugins: plugins.length > 0 ? plugins : (master?.plugins ?? []) };
    if (master !== undefined) {
      await checkConfigApart(placement).catch((error: UserError) => {
        throw new UserError(`the master was left running, since ${error.message}`);
      });
      await stopMaster(context, basedir, master, clean);
      context.print(`stopped the master (pid ${master.pid})`);
    }
    await startAndShow(context, placement, timeout);
  },
});

function existing(basedir: string): string {
  if (existsSync(basedir)) return basedir;
  throw new UserError(`the folder ${basedir} does not exist`);
}

async function startAndShow(
  context: CommandContext,
  placement: Placement,
  seconds: number,
): Promise<void> {
  const pid = await startMaster(context, placement, seconds);
  const { url } = address.parse(await context.control(placement.basedir, 'address'));
  const log = masterLogFile(placement.basedir);
  context.show({ pid, url, log }, [
    `the master is ready at ${url} (pid ${pid})`,
    `its log is ${log}`,
  ]);
}

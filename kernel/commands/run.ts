import { defineCommand, messageOf, onAbort } from '../../sdk/plugin/mod.ts';
import { listenForControl } from '../control_socket.ts';
import { loadConfig } from '../load_config.ts';
import { terminalLogger } from '../logger.ts';
import { Master } from '../master.ts';
import { coalesce, describeChanges } from '../reloader.ts';
import { BASEDIR_OPERAND, masterInput, PLUGINS_FLAG } from './input.ts';

/** A burst of SIGHUPs, as a deployment that copies many files may send, makes one reload. */
const QUIET_AFTER_SIGHUP_MS = 150;

export const run = defineCommand({
  name: 'run',
  description: 'Run the master in the foreground',
  operands: BASEDIR_OPERAND,
  flags: [PLUGINS_FLAG],
  input: masterInput,
  async run({ basedir, plugins }, { signal, version }) {
    const master = new Master({ basedir, pluginFolders: plugins, log: terminalLogger() });
    const { log } = master;
    const prepare = (): ReturnType<Master['prepare']> => master.prepare(() => loadConfig(basedir));

    let giveUpBasedir = (): void => {};
    const started = prepare().then(async (prepared) => {
      giveUpBasedir = await listenForControl(basedir, answer);
      await master.apply(prepared);
    });

    const reload = coalesce(async () => {
      await started;
      try {
        const changes = await master.apply(await prepare());
        log.info(`reconfigured: ${describeChanges(changes).join('\n')}`);
        return changes;
      } catch (error) {
        log.error(`not reconfigured; the old configuration stays: ${messageOf(error)}`);
        throw error;
      }
    });

    async function answer(action: string, params: unknown): Promise<unknown> {
      await started;
      if (action === 'reconfig') return describeChanges(await reload());
      return action === 'status' ? { pid: process.pid, version } : master.control(action, params);
    }

    let quiet: NodeJS.Timeout | undefined;
    process.on('SIGHUP', () => {
      clearTimeout(quiet);
      quiet = setTimeout(() => reload().catch(() => {}), QUIET_AFTER_SIGHUP_MS);
    });
    // A stray error of one plugin or callback must not take the others down with it.
    process.on('uncaughtException', (error) => log.error('uncaught error', error));
    process.on('unhandledRejection', (error) => log.error('unhandled rejection', error));
    onAbort(signal, () => {
      log.info(`stopping: ${messageOf(signal.reason)}`);
      void master.stop(messageOf(signal.reason));
    });

    try {
      await started.catch((error: unknown) => {
        if (!signal.aborted) throw error;
      });
      if (!signal.aborted) log.info(`Millwright ${version} is ready (pid ${process.pid})`);
      await master.stopped;
      log.info('stopped');
    } finally {
      clearTimeout(quiet);
      giveUpBasedir();
    }
  },
});

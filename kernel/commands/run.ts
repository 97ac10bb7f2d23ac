import { setFlagsFromString } from 'node:v8';
import {
  BASEDIR_OPERAND,
  defineCommand,
  masterInput,
  messageOf,
  onAbort,
  PLUGINS_FLAG,
} from '../../sdk/plugin/mod.ts';
import { listenForControl } from '../control_socket.ts';
import { loadConfig } from '../load_config.ts';
import { terminalLogger } from '../logger.ts';
import { Master } from '../master.ts';
import { coalesce, describeChanges } from '../reloader.ts';

/** A burst of SIGHUPs, as a deployment that copies many files may send, makes one reload. */
const QUIET_AFTER_SIGHUP_MS = 150;

export const run = defineCommand({
  name: 'run',
  description: 'Run the master in the foreground',
  operands: BASEDIR_OPERAND,
  flags: [PLUGINS_FLAG],
  input: masterInput,
  async run({ basedir, plugins }, { signal, version }) {
    const newMaster = (): Master =>
      new Master({ basedir, pluginFolders: plugins, log: terminalLogger() });
    let master = newMaster();
    let { log } = master;
    const prepare = (): ReturnType<Master['prepare']> => master.prepare(() => loadConfig(basedir));

    let giveUpBasedir = (): void => {};
    let started = prepare().then(async (prepared) => {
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
      if (action === 'identify') return { pid: process.pid, version, plugins };
      if (action === 'stop') return stop('kernel stop asked for it');
      // It gets no answer: the connection ends with the process.
      if (action === 'outlive') return params === process.pid ? new Promise(() => {}) : null;
      await started;
      if (action === 'reconfig') return reload();
      return action === 'status' ? answer('identify', null) : master.control(action, params);
    }

    let isStopping = false;
    function stop(reason: string): void {
      if (!isStopping) log.info(`stopping: ${reason}`);
      isStopping = true;
      void master.stop(reason);
    }

    let quiet: NodeJS.Timeout | undefined;
    process.on('SIGHUP', () => {
      clearTimeout(quiet);
      quiet = setTimeout(() => reload().catch(() => {}), QUIET_AFTER_SIGHUP_MS);
    });
    // A stray error of one plugin or callback must not take the others down with it.
    process.on('uncaughtException', (error) => log.error('uncaught error', error));
    process.on('unhandledRejection', (error) => log.error('unhandled rejection', error));
    onAbort(signal, () => stop(messageOf(signal.reason)));

    try {
      for (;;) {
        await started.catch((error: unknown) => {
          if (!isStopping && !master.wantsRestart) throw error;
        });
        keepHeapSmall();
        if (!isStopping && !master.wantsRestart)
          log.info(`Millwright ${version} is ready (pid ${process.pid})`);
        await master.stopped;
        if (isStopping || !master.wantsRestart) break;
        master = newMaster();
        log = master.log;
        started = prepare().then(async (prepared) => void (await master.apply(prepared)));
      }
      log.info('stopped');
    } finally {
      clearTimeout(quiet);
      giveUpBasedir();
    }
  },
});

/**
 * A master runs for months, and with V8's usual heap it would idle in a third more memory. The second
 * flag spares it most of the collections that the first would cost in a flood of output. Set before
 * the start, they would void the code cache of Node's own modules.
 */
function keepHeapSmall(): void {
  setFlagsFromString('--optimize-for-size');
  setFlagsFromString('--heap-growing-percent=100');
}

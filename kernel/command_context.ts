import { dirname, resolve } from 'node:path';
import { type CommandContext, printable, printableJson, UserError } from '../sdk/plugin/mod.ts';
import { Catalog } from './catalog.ts';
import { sendControl } from './control_socket.ts';
import { discover } from './discover.ts';
import { handOver } from './hand_over.ts';
import { loadConfig, type RawConfig } from './load_config.ts';
import { terminalLogger } from './logger.ts';
import { Master } from './master.ts';
import { BUNDLED_PLUGINS, SDK_VERSION, VERSION } from './version.ts';

/** The status of a process that an interrupt ended. */
const INTERRUPTED = 130;

export function commandContext(name: string, json: boolean): CommandContext {
  const print = (line: string): void => void process[json ? 'stderr' : 'stdout'].write(`${line}\n`);
  let interrupts: AbortSignal | undefined;
  return {
    get signal() {
      interrupts ??= catchInterrupts();
      return interrupts;
    },
    version: VERSION,
    installation: { folder: dirname(BUNDLED_PLUGINS), sdkVersion: SDK_VERSION },
    json,
    print,
    show(data, lines) {
      if (json) process.stdout.write(`${printableJson(data)}\n`);
      else for (const line of lines) print(printable(line));
    },
    handOver,
    control: (basedir, action, params) => sendControl(resolve(basedir), action, params),
    plugins: async (basedir, folders = []) => new Catalog(await discover(basedir, folders)).list(),
    async boot({ plugins = [], needs, adapt = (it) => it, log = terminalLogger(), ...options }) {
      const basedir = resolve(options.basedir);
      const only = Object.values(needs).map(({ name }) => name);
      const master = new Master({
        ...options,
        basedir,
        pluginFolders: plugins,
        log,
        only,
        isPartial: true,
      });
      const reconfigure = async (config: RawConfig): Promise<unknown> =>
        master.apply(await master.prepare(() => config));
      await reconfigure(adapt(await loadConfig(basedir)));
      const services = await master.services(`the command "${name}"`, needs);
      return { services, reconfigure, stop: () => master.stop('its command has ended') };
    },
  };
}

/** The first signal asks for an orderly end. A later one insists. */
function catchInterrupts(): AbortSignal {
  const controller = new AbortController();
  let firstAt = Number.POSITIVE_INFINITY;
  for (const name of ['SIGINT', 'SIGTERM']) {
    process.on(name, () => {
      // npm passes a Ctrl-C on to its child, which has had it from the terminal already.
      if (performance.now() - firstAt > 1000) process.exit(INTERRUPTED);
      firstAt = Math.min(firstAt, performance.now());
      controller.abort(new UserError(`got ${name}`));
    });
  }
  return controller.signal;
}

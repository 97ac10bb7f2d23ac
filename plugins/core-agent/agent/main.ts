// The entry of the single file.
import { createInterface } from 'node:readline';
import { parseArgs } from 'node:util';
import { codeOf, detailsOf, messageOf, UsageError, UserError } from 'millwright/sdk/protocol';
import { runAgent } from './run_agent.ts';
import { FLAGS, parseMaster, readSettings } from './settings.ts';

/** The bundler fills it in. */
declare const MILLWRIGHT_VERSION: string;

const HELP = [
  'Usage: node millwright-agent.cjs --master <url> --name <name> --basedir <dir>',
  '',
  ...FLAGS.map(({ usage, description }) => `  ${usage.padEnd(24)}${description}`),
  `  ${'--supervised'.padEnd(24)}stop when standard input ends; a line on it replaces --master`,
].join('\n');

function print(line: string): void {
  process.stdout.write(`${line}\n`);
}

async function main(): Promise<void> {
  const { values } = parseArgs({
    options: {
      master: { type: 'string', multiple: true },
      name: { type: 'string' },
      basedir: { type: 'string' },
      'password-file': { type: 'string' },
      ca: { type: 'string' },
      'orphan-timeout': { type: 'string' },
      supervised: { type: 'boolean' },
      help: { type: 'boolean', short: 'h' },
      version: { type: 'boolean', short: 'V' },
    },
  });
  if (values.help || values.version) return print(values.help ? HELP : MILLWRIGHT_VERSION);
  const settings = readSettings({
    ...values,
    passwordFile: values['password-file'],
    orphanTimeout: values['orphan-timeout'],
  });
  const stopping = new AbortController();
  let gotSignal: string | undefined;
  for (const name of ['SIGINT', 'SIGTERM']) {
    process.on(name, () => {
      gotSignal = name;
      stopping.abort(new UserError(`got ${name}`));
    });
  }
  if (values.supervised) {
    createInterface(process.stdin)
      .on('line', (line) => {
        settings.masters = [parseMaster(line)];
      })
      .on('close', () => stopping.abort(new UserError('its master has gone')));
  }
  await runAgent(settings, { signal: stopping.signal, version: MILLWRIGHT_VERSION, print });
  // A supervisor takes success to mean that the agent is to stay down.
  if (values.supervised && gotSignal !== undefined) throw new UserError(`got ${gotSignal}`);
}

for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});
main().then(
  () => process.stdout.write('', () => process.exit(0)),
  (thrown: unknown) => {
    const isUsage = codeOf(thrown)?.startsWith('ERR_PARSE_ARGS');
    const error = isUsage ? new UsageError(messageOf(thrown)) : thrown;
    const status = error instanceof UsageError ? 2 : 1;
    process.stderr.write(`error: ${detailsOf(error)}\n`, () => process.exit(status));
  },
);

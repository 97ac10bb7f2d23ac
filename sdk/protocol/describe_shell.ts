import { quotePosix, quoteWindows } from '../process/quote.ts';
import type { ShellPrimitive } from '../workers/commands.ts';
import type { WorkerInfo } from '../workers/connection.ts';
import { shownValue, type Variables } from './environment.ts';

/** The lines that open a command's log. `env` is what the command gets. */
export function describeShell(
  primitive: ShellPrimitive,
  env: Variables,
  worker: Pick<WorkerInfo, 'platform' | 'environment'>,
  hide: (text: string) => string,
): string {
  const { command, workdir, timeout, maxTime, logFiles, stdin } = primitive;
  const isWindows = worker.platform === 'win32';
  const quote = isWindows ? quoteWindows : quotePosix;
  const limits = [
    ...(timeout === null ? [] : [`timeout ${timeout} s`]),
    ...(maxTime === null ? [] : [`maxTime ${maxTime} s`]),
  ];
  // Secrets are hidden before quoting, which could change them beyond recognition.
  const line = typeof command === 'string' ? hide(command) : command.map(hide).map(quote).join(' ');
  const details = [`in ${workdir}${limits.length > 0 ? ` (${limits.join(', ')})` : ''}`];
  for (const [name, { filename }] of Object.entries(logFiles)) {
    details.push(`watching ${filename} as the log ${name}`);
  }
  if (stdin !== null) details.push(`with ${Buffer.byteLength(stdin)} bytes of standard input`);
  if (primitive.usePty)
    details.push(isWindows ? 'in no terminal: Windows has none' : 'in a terminal');
  if (primitive.logEnviron) {
    const names = Object.keys(env).sort();
    const shown = (name: string): string => shownValue(name, env[name] ?? '', worker.environment);
    details.push('environment:', ...names.map((it) => ` ${it}=${shown(it)}`));
  }
  return `${line}\n${hide(details.map((detail) => ` ${detail}\n`).join(''))}`;
}

import type { ShellPrimitive } from 'millwright/sdk/protocol';
import { quotePosix, quoteWindows } from './command_line.ts';
import { shownValue, type Variables } from './environment.ts';

/** The lines that open a command's log. */
export function describeCommand(
  primitive: ShellPrimitive,
  env: Variables,
  hide: (text: string) => string,
): string {
  const { command, workdir, timeout, maxTime, logFiles, stdin } = primitive;
  const isWindows = process.platform === 'win32';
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
    details.push('environment:', ...names.map((it) => ` ${it}=${shownValue(it, env[it] ?? '')}`));
  }
  return `${line}\n${hide(details.map((detail) => ` ${detail}\n`).join(''))}`;
}

import { existsSync } from 'node:fs';
import { win32 } from 'node:path';
import {
  quotePosix,
  quoteWindows,
  type ShellPrimitive,
  type Variables,
} from 'millwright/sdk/protocol';

/** What to hand to `spawn`. */
export interface CommandLine {
  readonly program: string;
  readonly args: readonly string[];
  readonly env: Variables;
  /** The arguments are quoted for `cmd.exe` already. */
  readonly isVerbatim?: true;
}

type Wish = Pick<ShellPrimitive, 'command' | 'usePty' | 'workdir'>;

/** How a platform runs a command. */
export function commandLine(wish: Wish, env: Variables, platform: string): CommandLine {
  const { command, usePty } = wish;
  if (command.length === 0 && typeof command !== 'string') throw new Error('the command is empty');
  if (platform === 'win32') return windowsCommandLine(wish, env);
  const words = typeof command === 'string' ? ['/bin/sh', '-c', command] : command;
  if (!usePty) return { program: words[0] ?? '', args: words.slice(1), env };
  if (platform !== 'linux') return { program: 'script', args: ['-q', '/dev/null', ...words], env };
  // util-linux hands one line to `$SHELL`, which might be any shell or none.
  const restore = env.SHELL === undefined ? 'unset SHELL' : `SHELL=${quotePosix(env.SHELL)}`;
  const line = `${restore}; exec ${words.map(quotePosix).join(' ')}`;
  return {
    program: 'script',
    args: ['-qefc', line, '/dev/null'],
    env: { ...env, SHELL: '/bin/sh' },
  };
}

/** A program is started directly. Lines, batch files and built-in commands need `cmd.exe`. */
function windowsCommandLine({ command, workdir }: Wish, env: Variables): CommandLine {
  const lookUp = (name: string): string | undefined =>
    Object.entries(env).find(([key]) => key.toUpperCase() === name)?.[1];
  const viaCmd = (line: string): CommandLine => {
    const args = ['/d', '/s', '/c', `"${line}"`];
    return { program: lookUp('COMSPEC') ?? 'cmd.exe', args, env, isVerbatim: true };
  };
  if (typeof command === 'string') {
    return viaCmd(
      command
        .split(/[\r\n]+/)
        .filter((line) => line.trim() !== '')
        .join(' & '),
    );
  }
  const [name = '', ...args] = command;
  const folders = /[\\/]/.test(name) ? ['.'] : ['.', ...(lookUp('PATH') ?? '').split(';')];
  const endings = /\.(exe|com|bat|cmd)$/i.test(name) ? [''] : ['.com', '.exe', '.bat', '.cmd'];
  const found = folders
    .flatMap((folder) => endings.map((ending) => win32.resolve(workdir, folder, name + ending)))
    .find((path) => existsSync(path));
  if (found !== undefined && /\.(exe|com)$/i.test(found)) return { program: found, args, env };
  if (command.some((word) => /[\r\n]/.test(word))) {
    throw new Error('cmd.exe cannot pass on an argument of several lines');
  }
  const escaped = args.map((word) => quoteWindows(word).replace(/[()%!^"<>&|]/g, '^$&'));
  return viaCmd([found === undefined ? quoteWindows(name) : `"${found}"`, ...escaped].join(' '));
}

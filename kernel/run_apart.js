// Node cannot unload the loader's thread, or a module. So a command that ends by handing over to a
// plain script runs in a child, and this process, which has loaded nothing, becomes the script.
import { createRequire } from 'node:module';

// Importing a built-in module evaluates all of its lazy exports, which takes megabytes.
const require = createRequire(import.meta.url);
/** @type {typeof import('node:fs')} */
const { readdirSync, readFileSync } = require('node:fs');
/** @type {typeof import('node:path')} */
const { join } = require('node:path');

const SIGNALS = /** @type {const} */ (['SIGINT', 'SIGTERM', 'SIGHUP']);

/**
 * The folders that a command line gives as `--plugins`.
 * @param {readonly string[]} args
 */
export function pluginFoldersIn(args) {
  return args.flatMap((arg, index) =>
    args[index - 1] === '--plugins' ? [arg] : (/^--plugins=(.*)$/.exec(arg)?.slice(1) ?? []),
  );
}

/**
 * Whether a manifest lists this command under `handsOver`. What cannot be read is left for the
 * kernel proper to report.
 * @param {readonly string[]} args
 */
export function handsOver(args) {
  const folders = [
    join(require.resolve('../package.json'), '../plugins'),
    ...pluginFoldersIn(args),
  ];
  return folders.some((folder) =>
    ['.', ...(attempt(() => readdirSync(folder)) ?? [])].some((name) =>
      attempt(() => {
        const text = readFileSync(join(folder, name, 'package.json'), 'utf8');
        /** @type {string[]} */
        const commands = text.includes('"handsOver"') ? JSON.parse(text).millwright.handsOver : [];
        return commands.some((it) => it.split(' ').every((word, index) => word === args[index]));
      }),
    ),
  );
}

/**
 * Runs a command in a child, and then ends as that did, or becomes the script that it names.
 * @param {readonly string[]} args
 */
export function runApart(args) {
  /** @type {typeof import('node:child_process')} */
  const { fork } = require('node:child_process');
  const child = fork(require.resolve('./run_cli.js'), args);
  /** @type {string[]} */
  let next = [];
  /** @type {NodeJS.Signals | undefined} */
  let received;
  const passOn = (/** @type {NodeJS.Signals} */ signal) => {
    received = signal;
    child.kill(signal);
  };
  for (const signal of SIGNALS) process.on(signal, passOn);
  child.on('message', (message) => {
    if (Array.isArray(message)) next = message;
  });
  child.on('close', (status, killedBy) => {
    for (const signal of SIGNALS) process.off(signal, passOn);
    const [script, ...rest] = next;
    const signal = killedBy ?? (script === undefined ? undefined : received);
    process.exitCode = status ?? 1;
    if (signal !== undefined) process.kill(process.pid, signal);
    else if (script !== undefined) becomeScript(script, rest);
  });
}

/**
 * Runs a CommonJS file in this process, with these arguments.
 * @param {string} script
 * @param {readonly string[]} args
 */
export function becomeScript(script, args) {
  process.argv = [process.execPath, script, ...args];
  require(script);
}

/**
 * @template Value
 * @param {() => Value} read
 */
function attempt(read) {
  try {
    return read();
  } catch {
    return undefined;
  }
}

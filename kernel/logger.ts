import { detailsOf, type Logger } from '../sdk/plugin/mod.ts';

const LEVELS = ['debug', 'info', 'warn', 'error'] as const;

type Level = (typeof LEVELS)[number];

function loggerOf(write: (level: Level, message: string) => void): Logger {
  return {
    debug: (message) => write('debug', message),
    info: (message) => write('info', message),
    warn: (message) => write('warn', message),
    error: (message, cause) =>
      write('error', cause === undefined ? message : `${message}: ${detailsOf(cause)}`),
  };
}

/** Writes to the terminal. `MILLWRIGHT_LOG` names the lowest level to show; the default is `info`. */
export function terminalLogger(): Logger {
  const lowest = LEVELS.find((level) => level === process.env.MILLWRIGHT_LOG) ?? 'info';
  const shown = LEVELS.slice(LEVELS.indexOf(lowest));
  return loggerOf((level, message) => {
    if (!shown.includes(level)) return;
    const isTrouble = level === 'warn' || level === 'error';
    const stream = isTrouble ? process.stderr : process.stdout;
    const now = new Date();
    const time = stream.isTTY ? now.toTimeString().slice(0, 8) : now.toISOString();
    // Messages quote text from outside, which must neither pose as a line nor steer the terminal.
    const text = message.replace(/[^\P{Cc}\n\t]/gu, '\uFFFD').replaceAll('\n', '\n    ');
    stream.write(`${time} ${isTrouble ? `${level.toUpperCase()} ` : ''}${text}\n`);
  });
}

/** Puts a name in front of each message, and passes it through a mask. */
export function namedLogger(sink: Logger, name: string, mask: (line: string) => string): Logger {
  return loggerOf((level, message) => sink[level](mask(name ? `${name}: ${message}` : message)));
}

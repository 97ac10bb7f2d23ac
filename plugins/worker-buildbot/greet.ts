import { type Connection, type WorkerInfo, type WorkerSocket, z } from 'millwright/sdk';
import { BuildbotConnection } from './buildbot_connection.ts';
import { NEWLINE_PATTERN } from './exact_text.ts';
import { checked } from './parse_message.ts';
import { Session } from './session.ts';
import { ShellIds } from './shell_ids.ts';

const MOST_FILES = 64;
const LONGEST_FILE = 64 * 1024;

const SETTINGS = {
  buffer_size: 256 * 1024,
  buffer_timeout: 0.1,
  newline_re: NEWLINE_PATTERN,
  // The worker loses text where it folds a line.
  max_line_length: 2 ** 30,
};

const infoSchema = z.looseObject({
  system: z.string(),
  basedir: z.string().min(1).max(4096),
  version: z.string().max(200),
  numcpus: z.int().positive(),
  environ: z.record(z.string(), z.string()),
});

/** Asks a worker what it is, and makes it ready for commands. */
export async function greet(socket: WorkerSocket): Promise<Connection> {
  const session = new Session(socket);
  const info = infoFrom(await session.call('get_worker_info'));
  await session.call('set_worker_settings', { args: SETTINGS });
  const ids = new ShellIds(session, info);
  await ids.interruptLeftovers();
  return new BuildbotConnection(session, info, ids);
}

function infoFrom(answer: unknown): WorkerInfo {
  const { system, basedir, version, numcpus, environ, ...rest } = checked(infoSchema, answer);
  const files = Object.entries(rest).flatMap(([name, text]) =>
    typeof text === 'string' ? [[name.slice(0, 255), text.slice(0, LONGEST_FILE)] as const] : [],
  );
  return {
    platform: system === 'nt' ? 'win32' : 'posix',
    basedir,
    version,
    cpuCount: numcpus,
    environment: environ,
    files: Object.fromEntries(files.slice(0, MOST_FILES)),
  };
}

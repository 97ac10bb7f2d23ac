import { type ChildProcess, execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { freePort, requireProgram } from 'millwright/sdk/testing';
import { createConnection } from 'mysql2/promise';
import pg from 'pg';
import { afterAll, type TestContext, vi } from 'vitest';

const run = promisify(execFile);
const DEBIAN = '/usr/lib/postgresql';
const VERSION = existsSync(DEBIAN) ? readdirSync(DEBIAN).sort().at(-1) : undefined;
const ofPostgres = (program) => (VERSION ? join(DEBIAN, VERSION, 'bin', program) : program);
/** Neither server runs as root. */
const USER = process.getuid?.() === 0 ? { uid: 65534, gid: 65534 } : undefined;

export const PASSWORD = 'hunter2-of-the-database';

const KINDS = {
  postgresql: {
    program: ofPostgres('postgres'),
    debianPackage: 'postgresql',
    init: (data) => [
      ofPostgres('initdb'),
      '-D',
      data,
      '-U',
      'ci',
      '-A',
      'trust',
      '-E',
      'UTF8',
      '-N',
    ],
    // A crash of the server's processes loses nothing that they have written, synced or not.
    args: (data, port) => ['-D', data, '-p', port, '-h', '127.0.0.1', '-k', '', '-F'],
    crash: 'SIGQUIT',
    // Left to itself, this would sort text as a dictionary does.
    create: (name) =>
      `create database ${name} template template0 locale_provider icu icu_locale 'en'`,
    firstDatabase: 'postgres',
    async query(url, text) {
      const client = new pg.Client(url).on('error', () => {});
      await client.connect();
      return (await client.query(text).finally(() => client.end())).rows;
    },
  },
  mariadb: {
    program: existsSync('/usr/sbin/mariadbd') ? '/usr/sbin/mariadbd' : 'mariadbd',
    debianPackage: 'mariadb-server',
    init: (data) => [
      'mariadb-install-db',
      '--no-defaults',
      `--datadir=${data}`,
      '--skip-test-db',
      '--innodb-log-file-size=8M',
    ],
    args: (data, port) => [
      '--no-defaults',
      `--datadir=${data}`,
      `--socket=${data}/socket`,
      `--port=${port}`,
      '--bind-address=127.0.0.1',
      '--skip-grant-tables',
      '--innodb-log-file-size=8M',
      '--innodb-flush-log-at-trx-commit=2',
      '--innodb-file-per-table=0',
      '--sync-frm=0',
    ],
    crash: 'SIGKILL',
    create: (name) => `create database ${name}`,
    firstDatabase: '',
    async query(url, text) {
      const connection = await createConnection(url);
      return (await connection.query(text).finally(() => connection.end()))[0];
    },
  },
} as const;

/** A real server on loopback, which starts when it is first used and ends with the test file. */
export function databaseServer(kindName: keyof typeof KINDS) {
  const kind = KINDS[kindName];
  let folder: string | undefined;
  let port = 0;
  let child: ChildProcess | undefined;
  let count = 0;
  const urlOf = (name) => `${kindName}://ci:${PASSWORD}@127.0.0.1:${port}/${name}`;

  async function start() {
    if (child !== undefined) return;
    if (folder === undefined) {
      folder = mkdtempSync(join(tmpdir(), 'millwright-'));
      if (USER) chownSync(folder, USER.uid, USER.gid);
      const [program, ...args] = kind.init(join(folder, 'data'));
      await run(program, args, { ...USER, cwd: folder });
      port = await freePort();
    }
    const args = kind.args(join(folder, 'data'), String(port));
    child = spawn(kind.program, args, { ...USER, cwd: folder, stdio: 'ignore' });
    const answers = () => kind.query(urlOf(kind.firstDatabase), 'select 1');
    await vi.waitFor(answers, { timeout: 30_000, interval: 50 });
  }

  /** Ends the server with no chance to tidy up. */
  async function crash() {
    if (child?.kill(kind.crash)) await once(child, 'exit');
    child = undefined;
  }

  afterAll(async () => {
    await crash();
    if (folder !== undefined) rmSync(folder, { recursive: true, force: true });
  });

  return {
    start,
    crash,
    query: kind.query,
    /** Returns the URL of a new, empty database. */
    async newDatabase(context: TestContext): Promise<string> {
      requireProgram(context, kind.program, kind.debianPackage);
      await start();
      await kind.query(urlOf(kind.firstDatabase), kind.create(`ci${++count}`));
      return urlOf(`ci${count}`);
    },
  };
}

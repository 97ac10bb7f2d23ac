import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { type Connection, Hub, Workers } from 'millwright/sdk';
import {
  scratchFolder,
  startMaster,
  type TestConfig,
  type TestMaster,
} from 'millwright/sdk/testing';
import { Launched } from '../../../test/test_support/processes.ts';

export const STOCK = { type: 'Worker', name: 'stock', password: 'pässword: for tests' };
export const PROGRAM = [
  'buildbot-worker',
  'buildbot-worker python3-msgpack python3-autobahn',
] as const;

const env = { LC_ALL: 'C.UTF-8' };
let created: string | undefined;

/** Starts the installed buildbot-worker. It is created once, since that takes as long as a start. */
export function launchStockWorker(url: string): Launched & { basedir: string } {
  if (created === undefined) {
    const folder = scratchFolder();
    const flags = ['--protocol=msgpack_experimental_v7', '--relocatable'];
    const args = ['create-worker', ...flags, folder, '127.0.0.1:1', STOCK.name, STOCK.password];
    execFileSync(PROGRAM[0], args, { env: { ...process.env, ...env } });
    created = readFileSync(`${folder}/buildbot.tac`, 'utf8');
  }
  const basedir = scratchFolder({
    'buildbot.tac': created.replace('\nport = 1\n', `\nport = ${new URL(url).port}\n`),
    'info/admin': 'admin@example.org\n',
  });
  return Object.assign(new Launched(PROGRAM[0], ['start', '--nodaemon', basedir], { env }), {
    basedir,
  });
}

/** Waits until the worker has a connection other than this one. */
export async function connectionTo(master: TestMaster, earlier?: Connection): Promise<Connection> {
  const workers = await master.get(Workers);
  return master.until(() => {
    const connection = workers.get(STOCK.name)?.connection;
    return connection !== earlier && connection;
  });
}

/** A master with a connected buildbot-worker. */
export async function startStockLab(config: TestConfig = {}) {
  const master = await startMaster({ workers: [STOCK], ...config });
  const worker = launchStockWorker((await master.get(Hub)).localUrl);
  return { master, worker, connection: await connectionTo(master) };
}

import { type ChildProcess, execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { promisify } from 'node:util';

/** How to run Buildbot, as Debian's packages `buildbot` and `buildbot-worker` have it. */
interface BuildbotOptions {
  /** An empty folder, which the caller removes. */
  readonly folder: string;
  /** Two free loopback ports. */
  readonly ports: { readonly www: number; readonly workers: number };
  /** Each runs in a process of its own. */
  readonly workerNames: readonly string[];
  /** Python that sets `c['builders']` and the like. All of `buildbot.plugins` is imported. */
  readonly config: string;
}

/** A running Buildbot, with its workers connected. */
export interface Buildbot {
  /** Ends in `/`. Its API takes writes with no credential. */
  readonly url: string;
  /** The master's process, for reading its CPU time and memory. */
  readonly pid: number;
  readonly workerPids: readonly number[];
  /** Seconds from starting the master until its API first answered. */
  readonly startTime: number;
  stop(): Promise<void>;
}

const PASSWORD = 'for-loopback-only';
const PATIENCE_MS = 90_000;
const run = promisify(execFile);

/** Debian has no buildbot-www, and with no such package the master serves no API. */
const BLANK_WWW = {
  'blank_www/__init__.py':
    'from buildbot.www.plugin import Application\nep = Application(__name__, "blank")\n',
  'blank_www/VERSION': '0.0.1',
  'blank_www/static/index.html': '',
  'blank_www-0.0.1.dist-info/METADATA': 'Metadata-Version: 2.1\nName: blank-www\nVersion: 0.0.1\n',
  'blank_www-0.0.1.dist-info/entry_points.txt': '[buildbot.www]\nbase = blank_www:ep\n',
};

function masterConfig({ ports, workerNames, config }: BuildbotOptions): string {
  return `from buildbot.plugins import *
c = BuildmasterConfig = {
    'buildbotNetUsageData': None,
    'buildbotURL': 'http://127.0.0.1:${ports.www}/',
    'www': {'port': 'tcp:${ports.www}:interface=127.0.0.1'},
    'protocols': {'pb': {'port': 'tcp:${ports.workers}:interface=127.0.0.1'}},
    'workers': [worker.Worker(name, '${PASSWORD}') for name in ${JSON.stringify(workerNames)}],
}
${config}
`;
}

/** Starts a Buildbot master and its workers. If that fails, it leaves no process behind. */
export async function startBuildbot(options: BuildbotOptions): Promise<Buildbot> {
  const { folder, ports, workerNames } = options;
  const url = `http://127.0.0.1:${ports.www}/`;
  const env = { ...process.env, PYTHONPATH: join(folder, 'python') };
  const basedir = join(folder, 'master');
  const workerDir = (name: string): string => join(folder, `worker-${name}`);
  for (const [path, text] of Object.entries(BLANK_WWW)) write(join(env.PYTHONPATH, path), text);
  write(join(basedir, 'master.cfg'), masterConfig(options));
  await Promise.all([
    run('buildbot', ['create-master', basedir], { env }),
    ...workerNames.map((name) => {
      const args = [workerDir(name), `127.0.0.1:${ports.workers}`, name, PASSWORD];
      return run('buildbot-worker', ['create-worker', ...args]);
    }),
  ]);
  // These files hold only placeholders, which the API would show as facts.
  for (const name of workerNames) rmSync(join(workerDir(name), 'info'), { recursive: true });

  const children: ChildProcess[] = [];
  let output = '';
  function start(program: string, dir: string): number {
    const child = spawn(program, ['start', '--nodaemon', dir], { env });
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('data', (data) => {
        output = `${output}${data}`.slice(-4000);
      });
    }
    children.push(child);
    return child.pid ?? 0;
  }
  const isRunning = (child: ChildProcess): boolean => (child.exitCode ?? child.signalCode) === null;
  async function stop(): Promise<void> {
    const exits = children.filter(isRunning).map((child) => once(child, 'exit'));
    for (const child of children) child.kill('SIGKILL');
    await Promise.all(exits);
  }
  async function untilConnected(count: number): Promise<void> {
    const deadline = Date.now() + PATIENCE_MS;
    while ((await connectedWorkers(url)) < count) {
      if (Date.now() > deadline || !children.every(isRunning)) {
        await stop();
        throw new Error(`Buildbot did not start; see ${basedir}/twistd.log\n${output}`);
      }
      await pause(25);
    }
  }

  const before = performance.now();
  const pid = start('buildbot', basedir);
  await untilConnected(0);
  const startTime = (performance.now() - before) / 1000;
  const workerPids = workerNames.map((name) => start('buildbot-worker', workerDir(name)));
  await untilConnected(workerNames.length);
  return { url, pid, workerPids, startTime, stop };
}

/** -1 while the API does not answer. */
async function connectedWorkers(url: string): Promise<number> {
  try {
    const response = await fetch(`${url}api/v2/workers`);
    const { workers } = (await response.json()) as { workers: { connected_to: unknown[] }[] };
    return workers.filter((worker) => worker.connected_to.length > 0).length;
  } catch {
    return -1;
  }
}

function write(file: string, text: string): void {
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, text);
}

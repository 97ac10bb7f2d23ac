// Millwright as users get it: a clone, a tarball and a git URL, each away from this checkout.
import { execFile } from 'node:child_process';
import { cpSync, existsSync, readFileSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { freePort, scratchFolder } from 'millwright/sdk/testing';
import { expect, onTestFinished, test } from 'vitest';
import { git } from './test_support/operator.ts';
import { Launched } from './test_support/processes.ts';

const SQLITE_BINARY = 'node_modules/sqlite3/build/Release/node_sqlite3.node';

// `npm test` hands its own settings down, such as the folder to install into.
const env = Object.fromEntries(
  Object.entries(process.env).map(([key, value]) => [
    key,
    /^npm_(?!config_(registry|cache|userconfig))/.test(key) ? undefined : value,
  ]),
);

const npm = async (cwd, ...args) =>
  (await promisify(execFile)('npm', args, { cwd, env, maxBuffer: 2 ** 24 })).stdout;

/** The working tree as it stands, as a repository of one commit. */
function freshClone() {
  const clone = scratchFolder();
  const files = git('.', ['ls-files', '--cached', '--others', '--exclude-standard']).split('\n');
  for (const file of files.filter((it) => existsSync(it))) cpSync(file, join(clone, file));
  git(clone, ['init', '-b', 'main'], ['add', '.'], ['commit', '-m', 'A fresh clone']);
  return clone;
}

test('npm start builds the repository itself, and the command that it shows forces another', async () => {
  const clone = freshClone();
  symlinkSync(resolve('node_modules'), join(clone, 'node_modules'));
  const start = new Launched('npm', ['start'], {
    cwd: clone,
    env: { ...env, PORT: String(await freePort()) },
  });
  const [, pid] = await start.prints(/is ready \(pid (\d+)\)/);
  // npm passes no signal on through its shell.
  onTestFinished(() => void process.kill(Number(pid)));
  const [, url, command] = await start.prints(
    /step 1, git: success[\s\S]*#1: build successful\n\s*(\S+)\n.*: node (.*)/,
  );
  expect((await fetch(url)).status).toBe(200);
  const force = new Launched('node', command.split(' '), { cwd: clone, env });
  expect(await force.ended, force.output).toBe(0);
  await start.prints(/#2: build successful/);
});

test.each(['tarball', 'git URL'])(
  'installed from a %s, kernel init and kernel run work',
  { timeout: 300_000 },
  async (source) => {
    const [clone, project] = [freshClone(), scratchFolder({ 'package.json': '{}' })];
    const pack = async () => join(clone, (await npm(clone, 'pack', '--silent')).trim());
    const spec = source === 'tarball' ? await pack() : `git+file://${clone}`;
    // Compiling SQLite once more would take minutes, so the checkout's own binary stands in.
    await npm(project, 'install', '--ignore-scripts', '--prefer-offline', '--no-audit', spec);
    cpSync(SQLITE_BINARY, join(project, SQLITE_BINARY));

    const options = { cwd: project, env: { ...env, PORT: String(await freePort()) } };
    const kernel = (...args) =>
      new Launched(join(project, 'node_modules/.bin/kernel'), args, options);
    expect(await kernel('init', 'ci').ended).toBe(0);
    const written = readFileSync(join(project, 'ci/master.config.ts'), 'utf8');
    const again = kernel('init', 'ci');
    expect([await again.ended, again.stderr]).toEqual([
      1,
      expect.stringContaining('exists already'),
    ]);
    expect(readFileSync(join(project, 'ci/master.config.ts'), 'utf8')).toBe(written);

    await kernel('run', 'ci').prints(/is ready/);
    const force = kernel('force', 'test', '--wait', '--basedir', 'ci');
    expect(await force.ended, force.output).toBe(0);
  },
);

import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, rmSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { hasEnded, scratchFolder, writeFiles } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import { startHttpReceiver } from '../../test/test_support/http_receiver.ts';
import { kernel, launchKernel, launchMaster } from '../../test/test_support/processes.ts';

const shell = (name, command, more = {}) => ({ type: 'ShellCommand', name, command, ...more });

function basedirWith(steps, more = {}) {
  const config = {
    www: { port: 0 },
    workers: [{ type: 'Worker', name: 'lab1', password: 'unused', properties: { arch: 'arm' } }],
    builders: [
      { name: 'deploy', workerNames: ['lab1'], steps: [shell('deploy', 'echo DEPLOYED')] },
      { name: 'test', workerNames: ['lab1'], properties: { mode: 'release' }, steps },
    ],
    ...more,
  };
  return scratchFolder({ 'master.config.ts': `export default ${JSON.stringify(config)}` });
}

const git = (cwd, ...args) =>
  String(
    execFileSync('git', ['-c', 'user.name=dev', '-c', 'user.email=dev@example.org', ...args], {
      cwd,
    }),
  ).trim();

/** Every file in a folder, with its content and time. */
function snapshotOf(folder) {
  return readdirSync(folder, { recursive: true })
    .map((name) => join(folder, name))
    .filter((path) => statSync(path).isFile())
    .map((path) => [path, readFileSync(path, 'hex'), statSync(path).mtimeMs]);
}

test('runs the steps beside a master, triggers and reports nothing, and exits with the result', async () => {
  const receiver = await startHttpReceiver();
  const format = 'echo %(prop:arch)s %(prop:mode)s %(prop:branch)s; echo oops >&2';
  const basedir = basedirWith(
    [
      shell('greet', { type: 'Interpolate', format }),
      { type: 'Trigger', schedulerNames: ['ship'], waitForFinish: true },
      shell('check', 'exit 3'),
    ],
    {
      schedulers: [{ type: 'Triggerable', name: 'ship', builderNames: ['deploy'] }],
      reporters: [{ type: 'HttpStatusPush', serverUrl: receiver.url }],
    },
  );
  const master = await launchMaster(basedir);
  master.child.kill('SIGSTOP');
  const [before, TMPDIR] = [snapshotOf(basedir), scratchFolder()];
  const { status, stdout, stderr } = await kernel(
    ['build', 'test', '--basedir', basedir, '--property', 'mode=a=b', '--branch', 'next'],
    { env: { TMPDIR } },
  );
  const after = snapshotOf(basedir);
  master.child.kill('SIGCONT');
  expect([status, stderr]).toEqual([1, 'oops\n']);
  expect(stdout).toMatch(/^==> greet\n[\s\S]*^arm a=b next$/m);
  expect(stdout).not.toMatch(/DEPLOYED|PATH=/);
  expect(stdout).toMatch(/^greet +success +\d+\.\d s/m);
  expect(stdout).toMatch(/^trigger +skipped .* a master would trigger ship/m);
  expect(stdout).toMatch(/^check +failure .*\n\ntest: failure after .*\n$/m);
  expect(receiver.calls).toBe(0);
  expect(after).toEqual(before);
  expect(readdirSync(TMPDIR).filter((it) => it.startsWith('millwright-build'))).toEqual([]);
});

test('builds the working tree as it stands, and no step harms it', async () => {
  const tree = scratchFolder({ '.gitignore': 'old.o', 'main.c': 'v1', 'gone.c': '', 'src/a': '' });
  git(tree, 'init', '-q');
  git(tree, 'add', '.');
  git(tree, 'commit', '-qm', 'First');
  writeFiles(tree, { 'main.c': 'edited\n', 'größe 1.c': 'untracked\n', 'old.o': '' });
  rmSync(join(tree, 'gone.c'));
  symlinkSync(join(tree, 'src'), join(tree, 'link'));
  const basedir = basedirWith([
    { type: 'Git', repoUrl: '/no/such/repository', mode: 'full', method: 'clobber' },
    shell('look', 'cat main.c größe*; test ! -e gone.c && test ! -e old.o'),
    shell('revision', {
      type: 'Interpolate',
      format: 'test %(prop:got_revision)s = $(git rev-parse HEAD)',
    }),
    shell('clean', 'rm -rf link/* && git reset -q --hard && git clean -qfdx && rm -rf ./*'),
    { type: 'RemoveDirectory', dir: 'build' },
  ]);
  const before = snapshotOf(tree);
  const { status, output } = await kernel(['build', 'test', '--basedir', basedir, '--tree', '.'], {
    cwd: tree,
    // As in a git hook.
    env: { GIT_DIR: join(tree, '.git'), GIT_WORK_TREE: tree },
  });
  expect(status, output).toBe(0);
  expect(output).toContain('edited\nuntracked\n');
  expect(snapshotOf(tree)).toEqual(before);
  expect(readdirSync(basedir)).toEqual(['master.config.ts']);
});

test('a kept folder keeps what was built, and loses what left the tree', async () => {
  const tree = basedirWith([shell('make', 'ls | xargs; touch made')]);
  const build = () => kernel(['build', 'test', '--tree', '.', '--build-dir', 'out'], { cwd: tree });
  writeFiles(tree, { first: '' });
  expect((await build()).stdout).toContain('\nfirst master.config.ts\n');
  rmSync(join(tree, 'first'));
  expect((await build()).stdout).toContain('\nmade master.config.ts\n');
});

test.each(['SIGINT', 'SIGKILL'])('%s leaves no process behind', async (signal) => {
  const basedir = basedirWith([
    shell('hang', 'sleep 600 & echo pids $PPID $$ $!; wait'),
    shell('tidy', 'echo TIDIED', { alwaysRun: true }),
  ]);
  const build = launchKernel(['build', 'test', '--basedir', basedir], {
    env: { TMPDIR: scratchFolder() },
  });
  const [, ...pids] = await build.prints(/pids (\d+) (\d+) (\d+)\n/);
  const status = await build.kill(signal);
  if (signal === 'SIGINT') {
    expect(status).toBe(1);
    expect(build.stdout).toMatch(/^TIDIED$[\s\S]*^test: cancelled/m);
  }
  await expect.poll(() => pids.map(Number).filter((it) => !hasEnded(it))).toEqual([]);
});

test.each([
  [['tset'], 2, /no builder is named "tset". Did you mean "test"\?/],
  [['test', '--build-dir', '..'], 2, /--build-dir must not hold /],
  [['test'], 1, /builders\[1\]\.steps\[0\]\.comand/],
])('%j is refused', async (args, status, message) => {
  const cwd = basedirWith([{ type: 'ShellCommand', comand: 'make' }]);
  expect(await kernel(['build', ...args], { cwd })).toMatchObject({
    status,
    stderr: expect.stringMatching(message),
  });
  expect(existsSync(join(cwd, '.millwright'))).toBe(false);
});

// A plugin author's path, away from this checkout and with the packed packages alone.
import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { scratchFolder, writeFiles } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import { Launched } from './test_support/processes.ts';

const KINDS = {
  step: 'steps',
  scheduler: 'scheduler',
  changes: 'changes',
  reporter: 'reporter',
  worker: 'worker',
};

const env = {
  ...Object.fromEntries(
    Object.keys(process.env)
      .filter((it) => /^(npm_|VITEST)/.test(it))
      .map((it) => [it, undefined]),
  ),
  NO_COLOR: '1',
};

async function run(cwd, program, ...args) {
  const launched = new Launched(program, args, { cwd, env });
  expect(await launched.ended, launched.output).toBe(0);
  return launched.stdout;
}

/** Unpacks the tarballs of some folders, and links what they declare, which spares compiling SQLite. */
async function install(project, folders, tools = []) {
  const store = scratchFolder();
  const wanted = new Set(tools);
  for (const { name, filename } of JSON.parse(
    await run(store, 'npm', 'pack', '--json', ...folders),
  )) {
    const home = join(project, 'node_modules', name);
    mkdirSync(home, { recursive: true });
    await run(home, 'tar', 'xzf', join(store, filename), '--strip-components=1');
    const { dependencies = {} } = JSON.parse(readFileSync(join(home, 'package.json'), 'utf8'));
    if (name === 'millwright') for (const it of Object.keys(dependencies)) wanted.add(it);
  }
  for (const name of wanted) {
    mkdirSync(dirname(join(project, 'node_modules', name)), { recursive: true });
    symlinkSync(resolve('node_modules', name), join(project, 'node_modules', name));
  }
}

test('a new plugin of each kind has sound types, passes its test, and loads both ways', {
  timeout: 300_000,
}, async () => {
  const project = scratchFolder();
  const own = ['.', 'sdk', 'plugins/steps-shell'].map((it) => resolve(it));
  await install(project, own, ['vitest', '@types/node']);
  const kernel = (...args) =>
    run(project, process.execPath, 'node_modules/millwright/kernel/bin.js', ...args);
  const names = Object.values(KINDS).map((prefix) => `${prefix}-hello`);
  await Promise.all(
    Object.keys(KINDS).map((kind, index) =>
      kernel('plugin', 'new', names[index], '--kind', kind, '--dir', 'mine'),
    ),
  );

  // All five have the same settings for tsc and vitest, so one run of each serves.
  const read = (name, file) => readFileSync(join(project, 'mine', name, file), 'utf8');
  const imports = names.map((name, index) => `import config${index} from './${name}.ts';`);
  writeFiles(project, {
    'tsconfig.json': read('steps-hello', 'tsconfig.json'),
    'vitest.config.js': read('steps-hello', 'vitest.config.js'),
    'alone.ts':
      "import { success } from '@millwright/sdk';\nexport const done: number = success().result;",
    ...Object.fromEntries(
      names.map((name) => [`${name}.ts`, /```ts\n([^`]*)/.exec(read(name, 'README.md'))[1]]),
    ),
    'master.config.ts': `${imports.join('\n')}
      export default { ...config4, ...config3, ...config2, ...config1, ...config0,
        workers: [...config0.workers, { ...config4.workers[0], name: 'latent' }] };`,
    'package.json': '{ "type": "module" }',
  });
  const [, tests] = await Promise.all([
    run(project, process.execPath, resolve('node_modules/typescript/bin/tsc')),
    run(
      project,
      process.execPath,
      'node_modules/vitest/vitest.mjs',
      'run',
      '--no-isolate',
      '--maxWorkers=1',
    ),
    kernel('checkconfig', '--plugins', 'mine'),
  ]);
  expect(tests).toMatch(/Test Files +5 passed \(5\)/);

  await install(
    project,
    names.map((name) => join(project, 'mine', name)),
  );
  const dependencies = Object.fromEntries(
    [...names, '@millwright/steps-shell'].map((name) => [name, '*']),
  );
  const release = 'node_modules/@millwright/steps-shell/package.json';
  const manifest = JSON.parse(readFileSync(join(project, release), 'utf8'));
  writeFiles(project, {
    'package.json': JSON.stringify({ type: 'module', dependencies }),
    [release]: JSON.stringify({ ...manifest, version: '0.99.0' }),
  });
  const [, built, listed] = await Promise.all([
    kernel('checkconfig'),
    kernel('build', 'test'),
    kernel('plugins', '--json'),
  ]);
  expect(built).toContain('\nHello, lab\n');
  expect(listed).toContain('{"name":"steps-shell","version":"0.99.0"');
});

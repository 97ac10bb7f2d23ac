import { join } from 'node:path';
import { Host, Site } from 'millwright/sdk';
import { configErrors, scratchFolder, startMaster } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import { kernel } from '../test/test_support/processes.ts';

const manifest = (name, millwright) =>
  JSON.stringify({
    name,
    version: '1.2.3',
    type: 'module',
    millwright: { sdk: '^0.1.0', ...millwright },
  });

const step = (type) => `
  import { definePlugin, defineStep, z } from 'millwright/sdk';
  const options: z.ZodObject = z.object({});
  export default definePlugin({ components: [defineStep({ type: '${type}', options, async run() {} })] });`;

const service = (name, needs = '') => `
  import { definePlugin, defineService, token } from 'millwright/sdk';
  const needs = ${needs ? `{ it: token('${needs}') }` : '{}'};
  export default definePlugin({ services: [defineService({ provides: '${name}', needs, create: () => ({ api: {} }) })] });`;

const using = (type) => ({
  workers: [{ type: 'Worker', name: 'lab1', password: 'unused' }],
  builders: [{ name: 'test', workerNames: ['lab1'], steps: [{ type }] }],
});

test('a plugin is loaded only when the configuration uses it', async () => {
  const folder = scratchFolder({
    'used/package.json': manifest('used', { components: { step: ['Used'] } }),
    'used/mod.ts': step('Used'),
    'unused/package.json': manifest('unused', { components: { step: ['Unused'] } }),
    'unused/mod.ts': 'throw new Error("it was imported")',
  });
  const master = await startMaster(using('Used'), { plugins: [folder] });
  const loaded = Object.fromEntries(
    (await master.get(Host)).plugins().map((it) => [it.name, it.loaded]),
  );
  expect(loaded).toMatchObject({
    used: true,
    unused: false,
    'steps-git': false,
    'core-store': true,
  });
});

test('a lone file, a folder with no manifest and an installed package are plugins, wherever they lie', async () => {
  const { workers, builders } = using('Lone');
  builders[0].steps.push({ type: 'Bare' }, { type: 'Installed' });
  const basedir = scratchFolder({
    'my plugins/lone.ts': step('Lone'),
    'my plugins/lone.test.ts': 'throw new Error("it was imported")',
    'my plugins/bare/mod.ts': step('Bare'),
    'package.json': JSON.stringify({ dependencies: { 'steps-installed': '1', absent: '1' } }),
    'node_modules/steps-installed/package.json': manifest('steps-installed', {
      components: { step: ['Installed'] },
    }),
    'node_modules/steps-installed/mod.ts': step('Installed'),
    'master.config.ts': `export default ${JSON.stringify({ workers, builders })}`,
  });
  const args = [
    'checkconfig',
    basedir,
    '--plugins',
    join(basedir, 'my plugins'),
    '--plugins',
    'plugins',
  ];
  expect(await kernel(args)).toMatchObject({ status: 0, stderr: '' });
});

test.each([
  [
    'wants another SDK',
    { 'p/package.json': manifest('p', { sdk: '^9.0.0', novelty: true }) },
    /^plugin p \(.*\) needs SDK \^9.0.0, but this Millwright has SDK 0\./,
  ],
  [
    'has a wrong manifest',
    { 'p/package.json': manifest('p', { service: [] }) },
    /package.json: millwright.service: unknown option. Did you mean "services"\?$/,
  ],
  ['has a broken package.json', { 'p/package.json': '{' }, /package.json: .*JSON/],
  [
    'throws as it loads',
    { 'p.ts': 'throw new Error("no board")' },
    /^plugin p failed to load: .*no board$/,
  ],
  [
    'exports no plugin',
    { 'p.ts': 'export const a = 1' },
    /^plugin p: .* must have "export default definePlugin/,
  ],
  [
    'lists what it lacks',
    {
      'p/package.json': manifest('p', { always: true, services: ['a'] }),
      'p/mod.ts': service('b'),
    },
    /^plugin p: its manifest lacks "b" in services, and lists "a" in services, which its code lacks$/,
  ],
  [
    'offers a type twice',
    { 'p.ts': step('Git') },
    /^the type "Git" is offered by two plugins: .*steps-git.* and .*p\.ts/,
  ],
  [
    'provides a service twice',
    { 'p.ts': service('store') },
    /^the service "store" is offered by two plugins/,
  ],
  [
    'needs what nobody provides',
    {
      'p/package.json': manifest('p', { always: true, services: ['a'] }),
      'p/mod.ts': service('a', 'stor'),
    },
    /^a needs the service "stor", which no plugin provides. Did you mean "store"\?$/,
  ],
  [
    'needs itself in the end',
    {
      'p/package.json': manifest('p', { always: true, services: ['a'] }),
      'p/mod.ts': service('a', 'b'),
      'q.ts': service('b', 'a'),
    },
    /^services need each other in a cycle: a needs b needs a$/,
  ],
])('a plugin that %s gets one clear line', async (_, files, line) => {
  expect(await configErrors({}, [scratchFolder(files)])).toEqual([expect.stringMatching(line)]);
});

test('a plugin can replace a bundled one', async () => {
  const folder = scratchFolder({
    'package.json': manifest('my-site', { services: ['site'], replaces: ['core-site'] }),
    'mod.ts': `
      import { definePlugin, defineService, Site } from 'millwright/sdk';
      const create = () => ({ api: { name: 'mine', title: 'Mine' } });
      export default definePlugin({ services: [defineService({ provides: Site, create })] });`,
  });
  const master = await startMaster({}, { plugins: [folder], only: [Site] });
  expect((await master.get(Site)).title).toBe('Mine');
});

import { EXCEPTION } from 'millwright/sdk';
import { configErrors, runStep, scratchFolder } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import { kernel } from '../test/test_support/processes.ts';

const packaged = (offers, code) =>
  scratchFolder({
    'lab/package.json': JSON.stringify({
      name: 'lab',
      version: '1.0.0',
      millwright: { sdk: '*', ...offers },
    }),
    'lab/mod.ts': `import { Clock, defineCommand, definePlugin, defineStep, Host, token, z } from 'millwright/sdk';\n${code}`,
  });

const step = (rest) =>
  packaged(
    { components: { step: ['Flash'] } },
    `export default definePlugin({ components: [defineStep({ type: 'Flash', options: z.object({}), ${rest} })] });`,
  );

const command = (run) =>
  packaged(
    { commands: ['flash'] },
    `const run = ${run};
    export default definePlugin({ commands: [defineCommand({ name: 'flash', description: '', input: z.object({}), run })] });`,
  );

test('a step that uses what it did not declare is named', async () => {
  const plugins = [step('needs: { clock: Clock }, run: async (_, { store }) => store')];
  expect(await runStep({ type: 'Flash' }, { plugins })).toMatchObject({
    result: EXCEPTION,
    summary: expect.stringContaining('Flash asked for "store", which it did not declare'),
  });
});

test.each([
  [
    'needs: { it: token("boards") }, async run() {}',
    /^Flash needs the service "boards", which no plugin/,
  ],
  ['needs: { it: "store" }, async run() {}', /^Flash: needs.it must be a service's token/],
  ['run: missing', /^plugin lab failed to load: .*missing is not defined/],
])('a step with %s is named before anything starts', async (rest, line) => {
  const config = {
    workers: [{ type: 'Worker', name: 'lab1', password: 'unused' }],
    builders: [{ name: 'test', workerNames: ['lab1'], steps: [{ type: 'Flash' }] }],
  };
  expect(await configErrors(config, [step(rest)])).toEqual([expect.stringMatching(line)]);
});

test('a command whose plugin fails to load is named with the line', async () => {
  expect(await kernel(['flash', '--plugins', command('missing')])).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(
      /^error: plugin lab failed to load: .*mod\.ts:2: missing is not defined\n$/,
    ),
  });
});

test('a command that uses what it did not declare is named', async () => {
  const run = `async (_, { boot }) => (await boot({ basedir: '.', needs: { host: Host } })).services.store`;
  const cwd = scratchFolder({ 'master.config.ts': 'export default {}' });
  expect(await kernel(['flash', '--plugins', command(run)], { cwd })).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(
      /^error: the command "flash" asked for "store", which it did not declare/,
    ),
  });
});

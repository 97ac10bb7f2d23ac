import { readFileSync } from 'node:fs';
import { scratchFolder } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import { kernel } from '../test/test_support/processes.ts';

test('--version and --help', async () => {
  const [version, help] = await Promise.all([kernel(['--version']), kernel(['--help'])]);
  expect(version).toMatchObject({
    status: 0,
    stdout: `${JSON.parse(readFileSync('package.json', 'utf8')).version}\n`,
  });
  expect(help.status).toBe(0);
  for (const name of ['run', 'checkconfig', 'reconfig', 'init', 'worker'])
    expect(help.stdout).toContain(`\n  ${name} `);
});

test.each([
  [['chekconfig'], /Did you mean checkconfig/],
  [['run', '--plugin', 'x'], /unknown option '--plugin'/],
  [['run', 'a', 'b'], /too many arguments/],
])('bad usage exits with 2: %j', async (args, message) => {
  expect(await kernel(args)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
});

test("a plugin's command gets checked input, and sets the exit status", async () => {
  const folder = scratchFolder({
    'greet.ts': `
      import { defineCommand, definePlugin, z } from 'millwright/sdk';
      export default definePlugin({ commands: [defineCommand({
        name: 'lab greet',
        description: 'Greet',
        operands: { '<who>': 'whom' },
        flags: [{ usage: '--exit-with <status>', description: 'the status' }],
        input: z.object({ who: z.string(), exitWith: z.coerce.number() }),
        run: async ({ who, exitWith }, { print }) => (print('hello ' + who), exitWith),
      })] });`,
  });
  const greet = (status) =>
    kernel(['lab', 'greet', 'you', '--exit-with', status, '--plugins', folder]);
  expect(await greet('3')).toMatchObject({ status: 3, stdout: 'hello you\n' });
  expect(await greet('x')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('--exit-with: expected a number'),
  });
});

import { join } from 'node:path';
import fc from 'fast-check';
import { decodeText, UsageError } from 'millwright/sdk';
import { scratchFolder } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import { kernel } from '../test/test_support/processes.ts';
import { parseOptions } from './options_file.ts';

const ECHO = `
  import { clientFlags, clientInput, defineCommand, definePlugin, z } from 'millwright/sdk';
  export default definePlugin({ commands: [defineCommand({
    name: 'echo',
    description: 'Print the input',
    json: true,
    flags: [
      ...clientFlags,
      { usage: '--who <name>', description: '' },
      { usage: '--tag <tag>', description: '', repeatable: true },
      { usage: '--dry-run', description: '' },
    ],
    input: clientInput.loose(),
    run: async (input, { show }) => show(input, []),
  })] });`;

function folderWith(project) {
  const root = scratchFolder({
    'plugins/echo.ts': ECHO,
    'home/.millwrightrc':
      'who = at home\nmaster = home.example.org\njson\nbranch = of other commands\n',
    'project/.millwrightrc': project,
    'project/src/main.c': '',
  });
  const run = (args = [], env = {}) =>
    kernel(['echo', '--plugins', join(root, 'plugins'), ...args], {
      cwd: join(root, 'project/src'),
      env: { HOME: join(root, 'home'), MILLWRIGHT_MASTER: undefined, ...env },
    });
  return { root, run };
}

test('a flag beats the environment, which beats the nearest file, as Windows saves it', async () => {
  const lines = [
    '\ufeff# Ours',
    'who = anyone',
    'basedir = my master',
    '[echo]',
    'who = "Größe # 1"',
    'tag = a',
    'tag=b # last',
    'dry_run = Yes',
  ];
  const { root, run } = folderWith(Buffer.from(lines.join('\r\n'), 'utf16le'));
  const env = { MILLWRIGHT_MASTER: 'env.example.org' };
  const runs = await Promise.all([run(), run(['--tag', 'c'], env), run(['--basedir', '.'], env)]);
  const [plain, overridden, local] = runs.map(({ stdout }) => JSON.parse(stdout));
  expect(plain).toEqual({
    master: 'http://home.example.org/',
    basedir: join(root, 'project/my master'),
    who: 'Größe # 1',
    tag: ['a', 'b'],
    dryRun: true,
  });
  expect(overridden).toMatchObject({ master: 'http://env.example.org/', tag: ['c'] });
  expect(local).not.toHaveProperty('master');
});

test("a name that a command's own section misspells is an error with its place", async () => {
  const { status, stderr } = await folderWith('[echo]\n\ntga = a').run();
  expect(status).toBe(2);
  expect(stderr).toMatch(/project\/.millwrightrc:3: .*"tga".*Did you mean "tag"\?/);
});

test('a legacy code page is refused, not misread', () => {
  const text = decodeText(Buffer.from('# Größe\nwho = Größe', 'latin1'));
  expect(() => parseOptions(text, 'file')).toThrow('file:2: this is not UTF-8');
});

test('any text is read or refused, and a quoted value arrives whole', () => {
  const soup = fc.string({ unit: fc.constantFrom(...'ab=[]#;"\' \r\n-') });
  fc.assert(
    fc.property(soup, fc.stringMatching(/^[^"\r\n]*$/), (text, value) => {
      try {
        parseOptions(text, 'file');
      } catch (error) {
        expect(error).toBeInstanceOf(UsageError);
      }
      expect(parseOptions(`who = "${value}"`, 'file')).toMatchObject([{ name: 'who', value }]);
    }),
  );
});

test('checkconfig --json gives each problem with its place', async () => {
  const basedir = scratchFolder({ 'master.config.ts': 'export default { www: { port: "80" } };' });
  const { status, stdout } = await kernel(['checkconfig', basedir, '--json']);
  expect([status, JSON.parse(stdout).problems]).toMatchObject([1, [{ place: 'www.port' }]]);
});

// Follows docs/tutorial.md, block by block. install.test.ts covers its first section.
import { mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { freePort, scratchFolder, writeFiles } from 'millwright/sdk/testing';
import { expect, onTestFinished, test } from 'vitest';
import { blocksOf } from './test_support/markdown.ts';
import { KERNEL, kernel, Launched } from './test_support/processes.ts';

/**
 * Matches output as the page shows it, where `…` stands for anything. Further lines may come between
 * those shown, as when a request has to wait for a moment.
 */
function patternOf(shown) {
  const literal = shown.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
  return new RegExp(literal.replaceAll('…', '.*').replace(/\n+/g, '\n(?:.*\n)*?'));
}

test('the tutorial ends with a mail about a failed build', { timeout: 180_000 }, async () => {
  const [cwd, bin] = [scratchFolder(), scratchFolder()];
  symlinkSync(KERNEL, join(bin, 'kernel'));
  mkdirSync(join(cwd, 'node_modules'));
  for (const name of ['smtp-server', 'postal-mime']) {
    symlinkSync(resolve('node_modules', name), join(cwd, 'node_modules', name));
  }
  onTestFinished(() => kernel(['stop', cwd]));
  const env = { PATH: `${bin}:${process.env.PATH}`, GIT_CONFIG_GLOBAL: '/dev/null' };
  const ports = { 8010: await freePort(), 2525: await freePort() };

  const [install, ...blocks] = blocksOf('docs/tutorial.md');
  expect(install.code).toContain('npm install');
  let shell: Launched | undefined;
  let mailbox: Launched | undefined;
  for (const { language, code: written } of blocks) {
    const code = written.replace(/\b(8010|2525)\b/g, (port) => ports[port]);
    if (language === 'sh') {
      shell = new Launched('sh', ['-ec', code], { cwd, env });
      expect(await shell.ended, shell.output).toBe(0);
    } else if (language === 'text') {
      await (mailbox ?? shell).prints(patternOf(code));
    } else {
      const [, name] = /^\/\/ (.*)/.exec(code);
      writeFiles(cwd, { [name]: code });
      if (language !== 'js') continue;
      mailbox = new Launched(process.execPath, [name], { cwd });
      await mailbox.prints(/Waiting for mail/);
      // A commit from before the first poll would count as history. A person is never that quick.
      const state = () => readdirSync(join(cwd, '.millwright/change_sources'), { recursive: true });
      await expect.poll(state).toContainEqual(expect.stringMatching(/\.git$/));
    }
  }
  expect(mailbox.output.match(/^Subject: .*/gm)).toEqual(['Subject: [App] test #2 failed on main']);
});

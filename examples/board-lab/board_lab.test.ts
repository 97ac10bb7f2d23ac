import { execSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { token } from 'millwright/sdk';
import {
  FakeClock,
  freePort,
  requireProgram,
  scratchFolder,
  startMaster,
} from 'millwright/sdk/testing';
import { chromium } from 'playwright-core';
import { expect, onTestFinished, test } from 'vitest';
import { sharedNgircd } from '../../test/test_support/ngircd.ts';
import { connectPerson } from '../../test/test_support/person.ts';
import { kernel, launchKernel } from '../../test/test_support/processes.ts';

const plugin = fileURLToPath(new URL('plugin', import.meta.url));
const ngircd = sharedNgircd();

test('the command, the bot, the routes and the page show the same boards', async (context) => {
  requireProgram(context, 'chromium', 'chromium');
  const irc = await ngircd(context);
  const person = await connectPerson(irc.port, 'dev');
  await person.join('#lab');
  const config = readFileSync(new URL('master.config.ts', import.meta.url));
  const cwd = scratchFolder({ 'master.config.ts': config });
  const env = { PORT: `${await freePort()}`, IRC_HOST: '127.0.0.1', IRC_PORT: `${irc.port}` };
  await launchKernel(['run', '--plugins', plugin], { cwd, env }).prints(/is ready/);

  const { stdout } = await kernel(['boards', '--plugins', plugin, '--reserve', 'pi-4'], { cwd });
  expect(stdout).toMatch(/^pi-4 is reserved by admin until .*\nbeagle is free\n/);

  await person.sees('JOIN', 'labbot');
  async function ask(text) {
    person.send(`PRIVMSG #lab :labbot: ${text}`);
    return (await person.sees('PRIVMSG', 'labbot')).text;
  }
  expect(await ask('release pi-4')).toMatch(/^pi-4 is reserved by admin/);
  expect(await ask('reserve beagel')).toBe('no board is named "beagel". Did you mean "beagle"?');
  expect(await ask('reserve beagle')).toMatch(/^beagle is reserved by dev \(IRC nick\)/);

  const url = `http://127.0.0.1:${env.PORT}`;
  expect((await fetch(`${url}/lab/boards/nucleo/reserve`, { method: 'POST' })).status).toBe(401);

  const executablePath = String(execSync('command -v chromium')).trim();
  const browser = await chromium.launch({ executablePath });
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  await page.goto(`${url}/#/pages/boards`);
  await expect
    .poll(() => page.locator('td:nth-child(2)').allTextContents())
    .toEqual(['admin', 'dev (IRC nick)', 'free']);
});

test('of two who ask at once one gets the board, across a restart, until the time is up', async () => {
  const clock = new FakeClock();
  const lab = { boards: ['pi'], reservationTime: 60 };
  const master = await startMaster({ lab }, { plugins: [plugin], clock });
  const boards = await master.get(token('boards'));
  const tries = await Promise.allSettled(['a', 'b'].map((who) => boards.reserve('pi', who)));
  expect(tries.map(({ status }) => status)).toEqual(['fulfilled', 'rejected']);
  const listed = async () => (await master.fetch('/lab/boards')).json();
  await master.restart();
  expect(await listed()).toMatchObject([{ reservation: { holder: 'a' } }]);
  await clock.advance(60);
  expect(await listed()).toEqual([{ name: 'pi', reservation: null }]);
});

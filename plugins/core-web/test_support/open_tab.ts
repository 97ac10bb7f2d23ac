import { execFileSync } from 'node:child_process';
import { requireProgram } from 'millwright/sdk/testing';
import { type Browser, chromium } from 'playwright-core';
import { expect, onTestFinished } from 'vitest';

const QUIET = [
  '--disable-gpu',
  '--disable-quic',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

let browser: Promise<Browser> | undefined;

export async function closeBrowser() {
  await (await browser)?.close();
  browser = undefined;
}

/**
 * A tab of the one Chromium, with cookies of its own. The test fails if a page throws, breaks the
 * content security policy, or asks for anything that is not below `root`.
 */
export async function openTab(context, root, options = {}) {
  requireProgram(context, 'chromium', 'chromium');
  browser ??= chromium.launch({
    executablePath: execFileSync('sh', ['-c', 'command -v chromium'], { encoding: 'utf8' }).trim(),
    args: QUIET,
  });
  const page = await (await browser).newPage({ reducedMotion: 'reduce', ...options });
  // Pages also read again unasked, after these times. That would hide an event that they missed.
  await page.addInitScript(() => {
    const set = setTimeout;
    globalThis.setTimeout = (act, ms) => ([5000, 10_000, 30_000].includes(ms) ? 0 : set(act, ms));
  });
  const faults = [];
  const check = (url) =>
    url.replace(/^ws/, 'http').startsWith(root) || faults.push(`asked for ${url}`);
  page.on('request', (request) => check(request.url()));
  page.on('websocket', (socket) => check(socket.url()));
  page.on('pageerror', (error) => faults.push(String(error)));
  page.on('console', (line) => /Content Security/i.test(line.text()) && faults.push(line.text()));
  onTestFinished(async () => {
    await page.context().close();
    expect(faults).toEqual([]);
  });
  const text = async (selector) =>
    (await page.locator(selector).allInnerTexts()).join(' ').replace(/\s+/g, ' ');
  return {
    page,
    faults,
    text,
    open: (path) => page.goto(`${root}#/${path}`),
    shows: (wanted, selector = 'main') =>
      expect.poll(() => text(selector), { interval: 100 }).toMatch(wanted),
    /** Waits for something that has this name for a screen reader. */
    has: (role, name) => page.getByRole(role, { name }).first().waitFor(),
    press: (name) => page.getByRole('button', { name, exact: true }).last().click(),
  };
}

import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, realpathSync, writeFileSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { onTestFinished, type TestContext } from 'vitest';

/**
 * A new folder, with these files in it, that is removed when the test ends.
 *
 * @example
 * const basedir = scratchFolder({ 'secrets/token': 'hunter2' });
 */
export function scratchFolder(files: Readonly<Record<string, string | Uint8Array>> = {}): string {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'millwright-')));
  onTestFinished(() => rm(folder, { recursive: true, force: true, maxRetries: 5 }));
  writeFiles(folder, files);
  return folder;
}

/** Writes files by their paths inside a folder. */
export function writeFiles(
  folder: string,
  files: Readonly<Record<string, string | Uint8Array>>,
): void {
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
  }
}

const handedOut = new Set<number>();

/**
 * A loopback port that is free, for a server that cannot be given port 0. It lies below the range
 * from which the system picks ports, so nothing takes it by chance while a server restarts.
 */
export async function freePort(): Promise<number> {
  const lane = Number(process.env.VITEST_POOL_ID ?? 0) % 16;
  for (;;) {
    const port = 12_000 + lane * 1200 + Math.floor(Math.random() * 1200);
    if (handedOut.has(port)) continue;
    const server = createServer().listen(port, '127.0.0.1');
    const isFree = await once(server, 'listening').then(Boolean, () => false);
    if (!isFree) continue;
    handedOut.add((server.address() as AddressInfo).port);
    await once(server.close(), 'close');
    return port;
  }
}

/**
 * Skips the test if a program is not installed, and says what to install. With
 * `MILLWRIGHT_REQUIRE_SERVICES` set, as it is in CI, the test fails instead.
 *
 * @example
 * test('checks out', (context) => {
 *   requireProgram(context, 'svn', 'subversion');
 * });
 */
export function requireProgram(context: TestContext, program: string, debianPackage: string): void {
  const PATH = `${process.env.PATH}:/usr/sbin:/sbin`;
  const search = spawnSync('/bin/sh', ['-c', 'command -v "$1"', 'sh', program], { env: { PATH } });
  if (search.status === 0) return;
  const advice = `${program} is missing: apt-get install ${debianPackage}`;
  if (process.env.MILLWRIGHT_REQUIRE_SERVICES) throw new Error(advice);
  context.skip(advice);
}

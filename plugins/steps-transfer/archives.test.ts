import { mkdirSync, readdirSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { join, posix } from 'node:path';
import { buffer } from 'node:stream/consumers';
import fc from 'fast-check';
import { FAILURE, StepFailure, SUCCESS } from 'millwright/sdk';
import { runStep, scratchFolder } from 'millwright/sdk/testing';
import { pack } from 'tar-stream';
import { expect, test } from 'vitest';
import { checkLink, partsOf } from './archive_paths.ts';
import { DirectoryUpload } from './mod.ts';
import { readArchive } from './read_archive.ts';

const file = (name, more) => ({ name, ...more });
const symlink = (name, linkname) => ({ name, linkname, type: 'symlink' });
const hardLink = (name, linkname) => ({ name, linkname, type: 'link' });

function archiveOf(entries) {
  const archive = pack();
  for (const entry of entries) archive.entry(entry, entry.type ? undefined : 'x'.repeat(2000));
  archive.finalize();
  return buffer(archive);
}

const upload = (basedir, archive) =>
  runStep(DirectoryUpload({ workerSrc: 'd', masterDest: 'top/dest' }), {
    basedir,
    workerOptions: { files: new Map([['/worker/test/build/d', archive]]) },
  });
const listing = (basedir) => readdirSync(join(basedir, 'top'), { recursive: true }).sort();

test.each([
  ['a path that climbs', () => [file('a/../../victim')]],
  ['an absolute path', (top) => [file(`${top}/victim`)]],
  ['a link that climbs', () => [symlink('l', '..'), file('l/victim')]],
  ['an absolute link', (top) => [symlink('l', top), file('l/victim')]],
  ['a climb after a link', () => [symlink('here', '.'), symlink('up', 'here/..')]],
  ['a link inside a link', () => [symlink('here', '.'), symlink('here/up', '..')]],
  ['a hard link that climbs', () => [hardLink('h', '../../../victim'), file('h')]],
  ['a hard link to a link', () => [symlink('a/l', '..'), hardLink('l', 'a/l')]],
  ['a link as the top', () => [symlink('.', 'x')]],
  ['a pipe', () => [{ name: 'p', type: 'fifo' }]],
  ['a folder in place of a file', () => [file('old/x')]],
])('refuses %s, and changes nothing', async (_, entries) => {
  const basedir = scratchFolder({ 'top/victim': 'safe', 'top/dest/old': '' });
  const step = await upload(
    basedir,
    await archiveOf([file('first'), ...entries(join(basedir, 'top'))]),
  );
  expect(step.result).toBe(FAILURE);
  expect(listing(basedir)).toEqual(['dest', 'dest/old', 'victim']);
  expect(readFileSync(join(basedir, 'top/victim'), 'utf8')).toBe('safe');
});

test.each([
  ['cut short', async () => (await archiveOf([file('a'), file('b')])).subarray(0, 4000)],
  ['no archive', async () => Buffer.alloc(2048, 'junk')],
])('refuses what is %s', async (_, bytes) => {
  const basedir = scratchFolder({ 'top/other': '' });
  const step = await upload(basedir, await bytes());
  expect(step).toMatchObject({
    result: FAILURE,
    summary: expect.stringContaining('broken archive'),
  });
  expect(listing(basedir)).toEqual(['other']);
});

test('follows a link that is the destination, and none inside it', async () => {
  const basedir = scratchFolder({ 'top/victim': 'safe' });
  mkdirSync(join(basedir, 'real'));
  symlinkSync('../real', join(basedir, 'top/dest'));
  symlinkSync('../top/victim', join(basedir, 'real/a'));
  symlinkSync('../top', join(basedir, 'real/out'));
  const good = [file('./a', { mode: 0o6777 }), hardLink('b', 'a'), symlink('sub/c', '../a')];
  expect((await upload(basedir, await archiveOf(good))).result).toBe(SUCCESS);
  expect(statSync(join(basedir, 'real/sub/c'))).toMatchObject({
    mode: 0o100755,
    size: 2000,
    nlink: 2,
  });
  expect((await upload(basedir, await archiveOf([file('out/victim')]))).result).toBe(FAILURE);
  expect(readFileSync(join(basedir, 'top/victim'), 'utf8')).toBe('safe');
});

test('an archive reads the same in any pieces, and a cut stream keeps its error', async () => {
  const archive = await archiveOf([
    file('a'),
    { name: 'd', type: 'directory' },
    file('ü'.repeat(200)),
  ]);
  const cut = new Error('cut');
  async function read(size, end) {
    async function* pieces() {
      for (let at = 0; at < end; at += size) yield archive.subarray(at, Math.min(at + size, end));
      if (end < archive.length) throw cut;
    }
    const sizes = [];
    for await (const { content } of readArchive(pieces()))
      sizes.push((await buffer(content)).length);
    return sizes;
  }
  await fc.assert(
    fc.asyncProperty(
      fc.integer({ min: 50, max: 9000 }),
      fc.nat(archive.length - 1),
      async (size, end) => {
        expect(await read(size, archive.length)).toEqual([2000, 0, 2000]);
        await expect(read(size, end)).rejects.toBe(cut);
      },
    ),
  );
});

test('no accepted path or link lies outside', () => {
  const path = fc
    .array(fc.constantFrom('a', 'b', '..', '.', ''), { maxLength: 5 })
    .map((parts) => parts.join('/'));
  fc.assert(
    fc.property(path, path, (name, target) => {
      let parts = [];
      try {
        parts = partsOf(name);
        checkLink(parts, target);
      } catch (error) {
        return error instanceof StepFailure;
      }
      return `${posix.resolve('/top/dest', ...parts, '..', target)}/`.startsWith('/top/dest/');
    }),
    { numRuns: 2000 },
  );
});

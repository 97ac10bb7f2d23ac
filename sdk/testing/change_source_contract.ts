import { rename, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { describe, expect, type TestContext, test } from 'vitest';
import { type Change, type ComponentSpec, extendSpec, Host } from '../mod.ts';
import { startPoller } from './start_poller.ts';

/** A repository, and a poller that watches it. */
export interface WatchedRepository {
  readonly poller: ComponentSpec;
  /** Commits new files, and returns the revision as a change names it. */
  commit(
    files: Readonly<Record<string, string>>,
    details: { readonly message: string; readonly author: string },
  ): string | Promise<string>;
  /** A file or folder without which the repository cannot be read. It is moved away for an outage. */
  readonly storage: string;
  /** An author as this system records one. By default a name with an address. */
  readonly author?: string;
}

const revisionsOf = (changes: readonly Change[]): unknown[] => changes.map((it) => it.revision);

/**
 * Declares the tests that every polling change source must pass. `setUp` makes an empty repository.
 *
 * @example
 * changeSourceContract('FossilPoller', () => {
 *   const { url, commit } = fossilRepository();
 *   return { poller: FossilPoller({ repoUrl: url }), commit, storage: url };
 * });
 */
export function changeSourceContract(
  name: string,
  setUp: (context: TestContext) => WatchedRepository | Promise<WatchedRepository>,
): void {
  async function prepare(context: TestContext) {
    const repository = await setUp(context);
    const { author = 'Zoë 山田 <zoe@example.org>' } = repository;
    let count = 0;
    const commit = async (
      message = 'Edit',
      files = { [`file${++count}`]: 'text' },
    ): Promise<string> => repository.commit(files, { message, author });
    return { ...repository, author, commit };
  }

  describe(`${name} keeps the contract of change sources`, () => {
    test('leaves the history out, and reports each new commit once, in order, as written', async (context) => {
      const { poller, commit, author } = await prepare(context);
      await commit('History');
      const { master, poll, problem } = await startPoller(
        extendSpec(poller, {
          project: 'rig',
          category: 'lab',
        }),
      );
      expect(await problem()).toBeNull();
      const comments = 'Fix <größe> & "更多"\n\n  --indented, 100%\nmodified:\n... change 1';
      const files = ['a b.txt', 'größe-更多.c', "it's <&>"];
      const first = await commit(comments, Object.fromEntries(files.map((file) => [file, 'text'])));
      const second = await commit();
      const changes = await poll();
      expect(revisionsOf(changes)).toEqual([first, second]);
      expect(changes[0]).toMatchObject({
        author,
        comments,
        project: 'rig',
        category: 'lab',
        untrusted: false,
      });
      expect(changes[0]?.files.toSorted()).toEqual(files);
      expect(changes[0]?.repository).not.toBe('');
      expect(Math.abs(Number(changes[0]?.when) - Date.now() / 1000)).toBeLessThan(3600);
      expect(await master.store.count('users')).toBe(1);
      expect(await poll()).toEqual([]);
    });

    test('misses nothing from an empty start, an outage, a reconfiguration or a restart', async (context) => {
      const { poller, commit, storage } = await prepare(context);
      const { master, poll, problem } = await startPoller(poller);
      const first = await commit();
      await rename(storage, `${storage}.away`);
      expect(await poll()).toEqual([]);
      expect(await problem()).toMatch(/^cannot poll: [^\n]+$/);
      await rename(`${storage}.away`, storage);
      expect(revisionsOf(await poll())).toEqual([first]);
      expect(await problem()).toBeNull();

      const second = await commit();
      await master.reconfigure({
        changeSources: [extendSpec(poller, { pollAtLaunch: false, project: 'new' })],
      });
      expect(await poll()).toMatchObject([{ revision: second, project: 'new' }]);

      const { stateDir } = await master.get(Host);
      await master.stop();
      await rm(join(stateDir, 'change_sources'), { recursive: true, force: true });
      const missed = [await commit(), await commit()];
      await master.restart();
      expect(revisionsOf(await poll())).toEqual(missed);
    });
  });
}

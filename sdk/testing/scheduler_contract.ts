import { describe, expect, test } from 'vitest';
import type { Change, ComponentSpec, changeOptions, commonSchedulerOptions, z } from '../mod.ts';
import { configErrors } from './start_master.ts';
import { startSchedulers } from './start_schedulers.ts';

type SharedOptions = z.input<typeof commonSchedulerOptions> & z.input<typeof changeOptions>;

/** A scheduler that builds changes of the branch `main`, and takes `changeOptions`. */
export interface SchedulerUnderTest {
  /** Makes it, with these options added to its own. */
  make(options: SharedOptions): ComponentSpec;
  /** The seconds after which it has built a change at the latest. */
  readonly delay?: number;
}

/**
 * Declares the tests that every scheduler of changes must pass.
 *
 * @example
 * schedulerContract('EveryChange', { make: (options) => EveryChange(options) });
 */
export function schedulerContract(title: string, { make, delay = 0 }: SchedulerUnderTest): void {
  const specWith = (options: Partial<SharedOptions> = {}) =>
    make({ name: 'subject', builderNames: ['test'], ...options });

  async function start(options?: Partial<SharedOptions>) {
    const scene = await startSchedulers([specWith(options)]);
    // A timed scheduler begins with a build of no changes.
    await scene.advance(delay);
    async function settled() {
      await scene.advance(delay);
      return (await scene.buildsets()).filter(({ revisions }) => revisions.length > 0);
    }
    const revisions = async () => (await settled()).flatMap((it) => it.revisions);
    return { ...scene, settled, revisions };
  }

  describe(`${title} keeps the contract of schedulers`, () => {
    test('applies the common options', async () => {
      const scene = await start({
        builderNames: ['test', 'docs'],
        properties: { arch: 'arm' },
        codebases: { app: {}, lib: { repository: 'lib.git', branch: 'stable' } },
        priority: 7,
        reason: 'routine',
      });
      await scene.push({ revision: 'r0', codebase: 'other' }, { revision: 'r1', codebase: 'app' });
      expect(await scene.settled()).toMatchObject([
        {
          scheduler: 'subject',
          builderNames: ['test', 'docs'],
          revisions: ['r1'],
          priority: 7,
          reason: 'routine',
          properties: { arch: ['arm', 'Scheduler'], scheduler: ['subject', 'Scheduler'] },
          sourceStamps: [
            { codebase: 'app', branch: 'main', revision: 'r1' },
            { codebase: 'lib', repository: 'lib.git', branch: 'stable', revision: null },
          ],
        },
      ]);
    });

    test('builds each change once, across restarts and reconfigurations', async () => {
      const scene = await start();
      await scene.push('r1');
      await scene.restart();
      await scene.push('r2');
      await scene.reconfigure([specWith({ priority: 1 })]);
      // The master stops as soon as this one is acknowledged.
      const last = { author: 'dev@example.org', branch: 'main', revision: 'r3' };
      await scene.master.store.write((tx) => tx.addChanges([last]));
      await scene.restart();
      expect(await scene.revisions()).toEqual(['r1', 'r2', 'r3']);
      await scene.restart(delay);
      expect(await scene.revisions()).toEqual(['r1', 'r2', 'r3']);
    });

    test('goes by its filters, and survives one that throws', async () => {
      function filterFn({ revision }: Change): boolean {
        if (revision === 'fatal') throw new Error('no verdict');
        return revision !== 'refused';
      }
      const fileIsImportant = ({ revision }: Change) => revision !== 'minor';
      const scene = await start({ changeFilter: { filterFn }, fileIsImportant });
      await scene.push('refused', 'minor', 'fatal');
      expect(await scene.revisions()).toEqual([]);
      expect(scene.master.log.join('\n')).toContain('no verdict');
      await scene.push('major');
      expect((await scene.revisions()).filter((it) => it !== 'minor')).toEqual(['major']);
    });

    test('ignores changes while it is disabled, which outlasts a restart', async () => {
      const scene = await start();
      await scene.setEnabled('subject', false);
      await scene.restart();
      await scene.push('r1');
      await scene.setEnabled('subject', true);
      await scene.push('r2');
      expect(await scene.revisions()).toEqual(['r2']);
    });

    test('builds nothing once it is removed', async () => {
      const scene = await start();
      await scene.reconfigure([]);
      await scene.push('r1');
      expect(await scene.revisions()).toEqual([]);
    });

    test('refuses a builder that does not exist', async () => {
      expect(await configErrors({ schedulers: [specWith()] })).toEqual([
        expect.stringContaining('schedulers[0].builderNames[0]: no builder is named "test"'),
      ]);
    });
  });
}

import { defineSourceStep, SpoiledCheckout, StepFailure, z } from 'millwright/sdk';

/** Checks code out of Darcs. A revision is the hash of the last patch. */
export const Darcs = defineSourceStep({
  type: 'Darcs',
  name: 'darcs',
  options: z.object({}),
  metadata: '_darcs',
  methods: ['copy', 'fresh', 'clean', 'clobber'],
  open(checkout) {
    const { revision, urlWithPassword: url, folder, step } = checkout;
    if (revision !== null && !/^[0-9a-f]{4,40}$/i.test(revision)) {
      throw new StepFailure(`the revision ${JSON.stringify(revision)} is no hash of a patch`);
    }
    const darcs = checkout.tool(['darcs'], { env: { DARCS_DONT_ESCAPE_ANYTHING: '1' } });
    // With --repodir, darcs does not look in the folders above.
    const here = `--repodir=${folder}`;
    const count = async (...args: string[]): Promise<number> =>
      Number(await darcs.read(['log', '--count', ...args]));

    async function removeUnrecorded(boringToo: boolean): Promise<void> {
      const list = ['whatsnew', here, '--summary', '--look-for-adds'];
      // Its status is 1 when there is nothing.
      const { stdout } = await darcs.attempt(boringToo ? [...list, '--boring'] : list, {
        collect: true,
      });
      let gone: string | undefined;
      for (const [, path = ''] of stdout.matchAll(/^a \.\/(.+?)\r?$/gm)) {
        if (gone?.endsWith('/') && path.startsWith(gone)) continue;
        await step.files.remove(checkout.path(path.replace(/\/$/, '')));
        gone = path;
      }
    }

    return {
      identity: [checkout.url],
      locks: ['_darcs/lock'],
      create: () =>
        darcs.run(['clone', '--no-set-default', '--', url, folder], {
          workdir: checkout.path('..'),
        }),
      async update({ purge, isNew }) {
        if (!isNew) {
          // By times, darcs misses a change that kept the size and came within the second.
          await darcs.run(['revert', here, '--all', '--ignore-times']);
          if (purge !== 'nothing') await removeUnrecorded(purge !== 'unknown');
          const theirs = await count(`--repo=${url}`);
          const pull = ['pull', here, '--all', '--no-set-default', '--dont-allow-conflicts'];
          const { exitCode } = await darcs.attempt([...pull, '--', url]);
          if (exitCode !== 0 || (await count(here)) > theirs) {
            throw new SpoiledCheckout("The checkout's patches do not fit the repository's.");
          }
        }
        const later = revision === null ? 0 : (await count(here, `--from-hash=${revision}`)) - 1;
        if (later > 0) await darcs.run(['obliterate', here, '--all', `--last=${later}`]);
        return /^patch (\w+)/.exec(await darcs.read(['log', here, '--last=1']))?.[1] ?? '';
      },
      async repair() {
        const { exitCode } = await darcs.attempt(['show', 'files', here], { collect: true });
        return exitCode === 0 ? 'sound' : 'spoiled';
      },
    };
  },
});

import { defineScheduler, defineStep, skipped, z } from 'millwright/sdk';

/** Takes the place of a step that would start other builds. Those might deploy. */
export const SkippedTrigger = defineStep({
  type: 'SkippedTrigger',
  options: z.object({ schedulerNames: z.array(z.string()).default([]) }),
  async run({ options }) {
    return skipped(`a master would trigger ${options.schedulerNames.join(', ') || 'other builds'}`);
  },
});

/** Keeps the name of a scheduler known, for steps that are added while the build runs. */
export const IdleScheduler = defineScheduler({
  type: 'IdleScheduler',
  options: z.object({}),
  create: ({ log }) => ({ onTrigger: () => log.warn('a local build triggers nothing') }),
});

import { defineScheduler, z } from 'millwright/sdk';

/** Builds when a `Trigger` step names it. Without a priority of its own, it takes the parent's. */
export const Triggerable = defineScheduler({
  type: 'Triggerable',
  options: z.object({}),
  create: (scheduler) => ({
    onTrigger: (wish, turn) =>
      turn.build(scheduler.options.priority === 0 ? wish : { ...wish, priority: undefined }),
  }),
});

import { definePlugin, defineScheduler, z } from 'millwright/sdk';

/** Builds once each time that the master starts, or that this is added to its configuration. */
export const AtStartup = defineScheduler({
  type: 'AtStartup',
  options: z.object({}),
  create() {
    let hasBuilt = false;
    return {
      async onActive(turn) {
        if (hasBuilt) return;
        await turn.build({ reason: 'the master has started' });
        hasBuilt = true;
      },
    };
  },
});

export default definePlugin({ components: [AtStartup] });

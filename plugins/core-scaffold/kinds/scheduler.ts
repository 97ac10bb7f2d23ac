import { BUILDER, type Template, WORKER } from '../template.ts';

export const scheduler: Template = {
  kind: 'scheduler',
  suffix: 'Scheduler',
  description: 'A scheduler that builds each change, unless its message says not to.',
  options: [['skipMarker', '`[skip ci]`', 'A change whose message has this is not built.']],
  config: (type) => [
    WORKER,
    BUILDER,
    `schedulers: [{ type: '${type}', name: 'each', builderNames: ['test'] }],`,
  ],
  source: (type) => `\
import { changeOptions, definePlugin, defineScheduler, z } from 'millwright/sdk';

/** Builds each change, unless its message says not to. */
export const ${type} = defineScheduler({
  type: '${type}',
  // These bring \`changeFilter\`, \`fileIsImportant\` and \`onlyImportant\`.
  options: changeOptions.extend({
    skipMarker: z
      .string()
      .min(1)
      .default('[skip ci]')
      .describe('A change whose message has this is not built.'),
  }),
  create: (scheduler) => ({
    async onChanges(changes, turn) {
      for (const change of changes) {
        const isSkipped = change.comments.includes(scheduler.options.skipMarker);
        if (change.important && !isSkipped) await turn.build({ changes: [change] });
      }
    },
  }),
});

export default definePlugin({ components: [${type}] });
`,
  test: (type) => `\
import { schedulerContract, startSchedulers } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import { ${type} } from './mod.ts';

test('builds each change but those that are marked', async () => {
  const scene = await startSchedulers([${type}({ name: 'each', builderNames: ['test'] })]);
  await scene.push('r1', { revision: 'r2', comments: 'Fix a typo [skip ci]' }, 'r3');
  expect(await scene.built()).toEqual([['r1'], ['r3']]);
});

schedulerContract('${type}', { make: (options) => ${type}(options) });
`,
};

import { type ComponentSpec, deferred, defineStep, resultSchema, z } from 'millwright/sdk';
import { ScriptedWorker, startMaster } from 'millwright/sdk/testing';

interface Family {
  readonly parent: readonly ComponentSpec[];
  readonly parentOptions?: object;
  readonly childOptions?: object;
  readonly more?: readonly object[];
  readonly config?: object;
}

/** The builders `parent`, `a` and `b`. The last two have schedulers of their names. */
export async function startFamily({
  parent,
  parentOptions,
  childOptions,
  more = [],
  config,
}: Family) {
  const gate = deferred<void>();
  const Child = defineStep({
    type: 'Child',
    options: z.object({}),
    async run(step) {
      if (step.properties.hold) await step.waitFor(gate.promise);
      return { result: resultSchema.parse(step.properties.end ?? 'success') };
    },
  });
  const steps = [Child({ warnOnWarnings: true })];
  const whole = {
    workers: [ScriptedWorker({ name: 'w' })],
    builders: [
      { name: 'parent', steps: parent, ...parentOptions },
      ...['a', 'b'].map((name) => ({ name, steps, ...childOptions })),
      ...more,
    ].map((builder) => ({ workerNames: ['w'], ...builder })),
    schedulers: [
      ...['a', 'b'].map((name) => ({ type: 'Triggerable', name, builderNames: [name] })),
      { type: 'AnyBranchScheduler', name: 'changes', builderNames: () => [] },
    ],
    ...config,
  };
  const master = await startMaster(whole);
  return {
    master,
    config: whole,
    /** Lets the children with the property `hold` end. */
    release: gate.resolve,
    children: () => master.store.find('buildsets', { where: { parentBuildId: { ne: null } } }),
    stepsBegun: (count: number) =>
      master.until(async () => (await master.store.count('steps')) >= count),
  };
}

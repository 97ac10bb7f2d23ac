import {
  type Configured,
  component,
  defineStep,
  type OnDemand,
  type StepBehaviour,
  StepKind,
  success,
  z,
} from 'millwright/sdk';

/** The first step of a build whose worker is started on demand. */
export function workerPreparation(onDemand: OnDemand): Configured<StepBehaviour> {
  const WorkerPreparation = defineStep({
    type: 'WorkerPreparation',
    options: z.object({}),
    defaults: {
      name: 'worker_preparation',
      description: 'starting the worker',
      haltOnFailure: true,
    },
    async run(step) {
      // A provider says other things on each attempt, so each attempt gets a log of its own.
      let attempt = 1;
      const mine = crypto.randomUUID();
      while ((await step.once('attempt', () => mine, { repeatable: true })) !== mine) attempt++;
      const log = (line: string): void =>
        step.log(attempt === 1 ? 'stdio' : `attempt ${attempt}`).write(`${line}\n`);
      await step.waitFor(onDemand.prepare(step.build, { signal: step.signal, log }));
      return success('worker ready');
    },
  });
  return component(StepKind).parse(WorkerPreparation());
}

import {
  Builders,
  defineComponent,
  type Event,
  Events,
  RESULT_NAMES,
  ReporterKind,
  Site,
  Store,
  z,
} from 'millwright/sdk';

/** Follows builds step by step in the master's own log. */
export const ConsoleReporter = defineComponent({
  kind: ReporterKind,
  type: 'ConsoleReporter',
  options: z.object({
    command: z
      .string()
      .default('kernel')
      .describe('What to call the program in the hint to force.'),
  }),
  needs: { events: Events, store: Store, builders: Builders, site: Site },
  identify: () => 'console',
  create(self, { events, store, builders, site }) {
    // Each line waits for the one before it, since each needs a few reads first.
    let printed = Promise.resolve();

    function hint(name: string): string {
      const operand = /^[\w./-]+$/.test(name) ? name : JSON.stringify(name);
      return `To force a build, run this in the master's folder: ${self.options.command} force ${operand}`;
    }

    async function print(event: Event<'step.finished' | 'build.finished'>): Promise<void> {
      const build = await store.get('builds', event.buildId);
      const builder = build && builders.get(build.builderId);
      if (build === undefined || builder === undefined) return;
      const title = `${builder.name} #${build.number}`;
      if (event.type === 'build.finished') {
        self.log.info(`${title}: ${build.summary}\n${site.buildUrl(build)}\n${hint(builder.name)}`);
        return;
      }
      const step = await store.get('steps', event.stepId);
      if (step === undefined || step.hidden || step.result === null) return;
      const seconds = ((step.completeAt ?? step.startedAt) - step.startedAt).toFixed(1);
      self.log.info(
        `${title}: step ${step.number + 1}, ${step.name}: ${RESULT_NAMES[step.result]} in ${seconds} s`,
      );
    }

    return {
      reconfigService() {},
      start() {
        events.subscribe((event) => {
          if (event.type !== 'step.finished' && event.type !== 'build.finished') return;
          printed = printed
            .then(() => print(event))
            .catch((error: unknown) => self.log.error('cannot print', error));
        }, self.signal);
      },
      ready() {
        const [first] = builders.list();
        if (first !== undefined) self.log.info(hint(first.name));
      },
      stop: () => printed,
    };
  },
});

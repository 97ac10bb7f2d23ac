import {
  BuilderKind,
  Builders,
  builderOptions,
  defineComponent,
  fingerprint,
  Store,
  type z,
} from 'millwright/sdk';

export type BuilderOptions = z.output<typeof builderOptions>;

/** A builder's own folder: by default its name, with whatever a path cannot hold replaced. */
export function builddirOf({ name, builddir }: BuilderOptions): string {
  return builddir ?? name.replace(/[^\p{L}\p{N}\p{M}_+.-]|^\./gu, '_');
}

/**
 * A named list of steps, with the workers that can run it. In `builders`, the type may be left out.
 *
 * @example
 * Builder({ name: 'test', workerNames: ['local'], steps: [ShellCommand({ command: 'make' })] });
 */
export const Builder = defineComponent({
  kind: BuilderKind,
  type: 'Builder',
  options: builderOptions,
  needs: { builders: Builders, store: Store },
  create: (self, { builders, store }) => ({
    async reconfigService(options) {
      const { name, description = null, tags } = options;
      const { id } = await store.write(async (tx) => {
        const record = await tx.saveBuilder({ name, description, tags });
        tx.emit({ type: 'builder.updated', builderId: record.id });
        return record;
      });
      const workerBuilddir = options.workerBuilddir ?? builddirOf(options);
      const plan = fingerprint(options.steps.map(({ spec }) => spec));
      builders.register({ ...options, id, workerBuilddir, plan }, self.signal);
    },
  }),
});

import { defineStep, z } from 'millwright/sdk';
import { ScriptedWorker, startMaster } from 'millwright/sdk/testing';

/** Prints the property `output`, and ends with the property `result`. */
const Act = defineStep({
  type: 'Act',
  options: z.object({}),
  async run(step) {
    const { output, result = 0, checkout } = step.properties;
    if (output !== undefined) await step.shell(['make', String(output)]);
    if (checkout !== undefined) step.setProperty('got_revision', checkout);
    return { result, summary: 'acted' };
  },
});

function answer({ command }, { print }) {
  print('stdout', command[1]);
  return { kind: 'exited', exitCode: 0, signal: null, killedFor: null };
}

export const SHA = 'c0ffee0123456789c0ffee0123456789c0ffee01';

export const commit = (more = {}) => ({
  author: 'Developer <developer@example.org>',
  comments: 'Mend the parser',
  repository: 'https://example.org/acme/app.git',
  branch: 'main',
  revision: SHA,
  ...more,
});

/** Builders `test` and `lint` run at once, and `stuck` never does. */
export function reportingConfig(reporters, more = {}) {
  const steps = [Act({ name: 'compile', warnOnWarnings: true })];
  return {
    title: 'Example',
    url: 'https://ci.example.org/',
    workers: [ScriptedWorker({ name: 'lab', answer }), ScriptedWorker({ name: 'spare' })],
    builders: [
      { name: 'test', workerNames: ['lab'], steps, tags: ['slow'], collapseRequests: false },
      { name: 'lint', workerNames: ['lab'], steps, collapseRequests: false },
      { name: 'stuck', workerNames: ['spare'], steps, canStartBuild: () => false },
    ],
    reporters,
    ...more,
  };
}

/** A master for testing reporters. `run('test', FAILURE)` makes a build that ends so. */
export async function startReportingMaster(reporters, { config, ...options } = {}) {
  const master = await startMaster(reportingConfig(reporters, config), options);
  return Object.assign(master, {
    run: (builder, result, { properties, ...wish } = {}) =>
      master.build(builder, {
        changes: [commit()],
        ...wish,
        properties: { result, ...properties },
      }),
    logged: (words) =>
      master.until(() => master.log.find((it) => !it.startsWith('debug') && it.includes(words))),
    /** Queues one buildset for several builders. */
    async requestAll(names, wish = {}) {
      const builders = await master.store.find('builders', { where: { name: { in: names } } });
      const builderIds = builders.map(({ id }) => id);
      return master.request(names[0], { changes: [commit()], builderIds, ...wish });
    },
  });
}

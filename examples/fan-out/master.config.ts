import { Property } from 'millwright/core-renderables';
import { ForceScheduler } from 'millwright/scheduler-force';
import { Periodic } from 'millwright/scheduler-periodic';
import { Triggerable } from 'millwright/scheduler-triggerable';
import { SetProperty } from 'millwright/steps-properties';
import { ShellCommand } from 'millwright/steps-shell';
import { Trigger } from 'millwright/steps-trigger';
import { LocalWorker } from 'millwright/worker-local';

// Each of these could as well be a compiler, a board or a system, with workers of its own.
const zones = { utc: 'UTC', tokyo: 'Asia/Tokyo', lima: 'America/Lima' };

const checks = Object.entries(zones).map(([name, zone]) => ({
  name: `check-${name}`,
  workerNames: ['local'],
  steps: [
    ShellCommand({
      name: 'check',
      command: ['node', '--print', 'process.env.VERSION + " at " + new Date(0)'],
      env: { TZ: zone, VERSION: Property({ name: 'version' }) },
    }),
  ],
}));

const release = {
  name: 'release',
  workerNames: ['local'],
  steps: [
    SetProperty({ name: 'version', property: 'version', value: (build) => `1.0.${build.number}` }),
    Trigger({
      name: 'checks',
      schedulerNames: ['checks'],
      copyProperties: ['version'],
      waitForFinish: true,
      haltOnFailure: true,
    }),
    ShellCommand({
      name: 'announce',
      command: ['echo', 'Checked:', Property({ name: 'version' })],
    }),
  ],
};

export default {
  title: 'A fan-out',
  www: { port: Number(process.env.PORT ?? 8010) },
  workers: [LocalWorker({ name: 'local' })],
  schedulers: [
    Periodic({ name: 'hourly', builderNames: ['release'], periodicBuildTimer: 3600 }),
    ForceScheduler({ name: 'force', builderNames: ['release'] }),
    Triggerable({ name: 'checks', builderNames: checks.map(({ name }) => name) }),
  ],
  builders: [release, ...checks],
};

import { fileURLToPath } from 'node:url';
import { ForceScheduler } from 'millwright/scheduler-force';
import { Periodic } from 'millwright/scheduler-periodic';
import { Compile } from 'millwright/steps-compile';
import { CopyDirectory, RemoveDirectory } from 'millwright/steps-files';
import { TAP } from 'millwright/steps-tap';
import { LocalWorker } from 'millwright/worker-local';

const project = fileURLToPath(new URL('project', import.meta.url));

export default {
  title: 'A C project',
  www: { port: Number(process.env.PORT ?? 8010) },
  workers: [LocalWorker({ name: 'local' })],
  schedulers: [
    Periodic({ name: 'hourly', builderNames: ['test'], periodicBuildTimer: 3600 }),
    ForceScheduler({ name: 'force', builderNames: ['test'] }),
  ],
  builders: [
    {
      name: 'test',
      workerNames: ['local'],
      steps: [
        // For a project in a repository, Git({ repoUrl, mode: 'full' }) takes the place of these two.
        RemoveDirectory({ name: 'clean', dir: 'build' }),
        CopyDirectory({ name: 'copy', src: project, dest: 'build' }),
        Compile({ warnOnWarnings: true }),
        TAP({ name: 'check', command: ['make', 'check'] }),
      ],
    },
  ],
};

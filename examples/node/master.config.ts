import { fileURLToPath } from 'node:url';
import { ForceScheduler } from 'millwright/scheduler-force';
import { Periodic } from 'millwright/scheduler-periodic';
import { CopyDirectory, RemoveDirectory } from 'millwright/steps-files';
import { JUnit } from 'millwright/steps-junit';
import { ShellCommand } from 'millwright/steps-shell';
import { LocalWorker } from 'millwright/worker-local';

const project = fileURLToPath(new URL('project', import.meta.url));

export default {
  title: 'A Node project',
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
      env: { npm_config_update_notifier: 'false' },
      steps: [
        // For a project in a repository, Git({ repoUrl, mode: 'full' }) takes the place of these two.
        RemoveDirectory({ name: 'clean', dir: 'build' }),
        CopyDirectory({ name: 'copy', src: project, dest: 'build' }),
        ShellCommand({
          name: 'install',
          command: 'npm install --offline --no-audit',
          haltOnFailure: true,
        }),
        JUnit({ name: 'test', command: 'npm test', files: 'report.xml', failureOnNoTests: true }),
      ],
    },
  ],
};

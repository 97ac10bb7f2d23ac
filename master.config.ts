// What `npm start` runs: this repository builds itself, at start and at each new commit.
import { fileURLToPath } from 'node:url';
import { GitPoller } from 'millwright/changes-git';
import { BaseHook } from 'millwright/hook-base';
import { ConsoleReporter } from 'millwright/reporter-console';
import { AnyBranchScheduler } from 'millwright/scheduler-any-branch';
import { ForceScheduler } from 'millwright/scheduler-force';
import { AtStartup } from 'millwright/scheduler-startup';
import { Git } from 'millwright/steps-git';
import { ShellCommand } from 'millwright/steps-shell';
import { LocalWorker } from 'millwright/worker-local';

const repoUrl = fileURLToPath(new URL('.', import.meta.url));
const builderNames = ['millwright'];

export default {
  title: 'Millwright',
  www: { port: Number(process.env.PORT ?? 8010), changeHooks: [BaseHook()] },
  workers: [LocalWorker({ name: 'local' })],
  changeSources: [GitPoller({ repoUrl, branches: true, pollInterval: 10 })],
  schedulers: [
    AtStartup({ name: 'startup', builderNames }),
    AnyBranchScheduler({ name: 'commits', builderNames, treeStableTimer: 2 }),
    ForceScheduler({ name: 'force', builderNames }),
  ],
  builders: [
    {
      name: 'millwright',
      workerNames: ['local'],
      steps: [
        Git({ repoUrl }),
        ShellCommand({
          name: 'commit',
          command: ['git', 'log', '-1', '--stat'],
          logEnviron: false,
        }),
        ShellCommand({
          name: 'import rules',
          // The fresh checkout has no node_modules, so the running copy lends it its loader.
          command: [
            'node',
            '--import',
            new URL('kernel/register.js', import.meta.url).href,
            'scripts/check_structure.ts',
          ],
          logEnviron: false,
        }),
      ],
    },
  ],
  reporters: [ConsoleReporter({ command: 'node kernel/bin.js' })],
};

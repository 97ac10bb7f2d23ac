export const FIRST_CONFIG = `\
import { BaseHook } from 'millwright/hook-base';
import { GitPoller } from 'millwright/changes-git';
import { ConsoleReporter } from 'millwright/reporter-console';
import { AnyBranchScheduler } from 'millwright/scheduler-any-branch';
import { ForceScheduler } from 'millwright/scheduler-force';
import { Git } from 'millwright/steps-git';
import { ShellCommand } from 'millwright/steps-shell';
import { LocalWorker } from 'millwright/worker-local';

// Give the address of a repository here, and each new commit to it is checked out and built.
const repoUrl = '';

export default {
  title: 'Millwright',
  www: {
    port: Number(process.env.PORT ?? 8010),
    // "kernel sendchange" posts to this hook.
    changeHooks: [BaseHook()],
  },
  workers: [LocalWorker({ name: 'local' })],
  changeSources: repoUrl ? [GitPoller({ repoUrl, branches: true, pollInterval: 60 })] : [],
  schedulers: [
    AnyBranchScheduler({ name: 'commits', builderNames: ['test'], treeStableTimer: 5 }),
    ForceScheduler({ name: 'force', builderNames: ['test'] }),
  ],
  builders: [
    {
      name: 'test',
      workerNames: ['local'],
      steps: [
        ...(repoUrl ? [Git({ repoUrl })] : []),
        ShellCommand({ name: 'test', command: 'echo Put your own commands in master.config.ts' }),
      ],
    },
  ],
  reporters: [ConsoleReporter()],
};
`;

// The same builders on Buildbot and on Millwright, each with its defaults, but for collapsing.
import { startBuildbot } from './buildbot.ts';
import type { Contender, Setting } from './contender.ts';
import { freePort } from './free_port.ts';
import { startMillwright } from './millwright.ts';

export const CONTENDERS = {
  async Buildbot({ folder, workerNames, builders }: Setting): Promise<Contender> {
    const config = `
plans = ${JSON.stringify(builders)}
c['collapseRequests'] = False
c['schedulers'] = [schedulers.ForceScheduler(name='force', builderNames=list(plans))]
c['builders'] = [
    util.BuilderConfig(name=name, workernames=${JSON.stringify(workerNames)},
                       factory=util.BuildFactory([steps.ShellCommand(command=it) for it in commands]))
    for name, commands in plans.items()]`;
    const ports = { www: await freePort(), workers: await freePort() };
    return startBuildbot({ folder, ports, workerNames, config });
  },

  Millwright: (setting: Setting): Promise<Contender> => startMillwright(setting),
};

import { UsageError } from 'millwright/sdk';
import { counted } from '../wording.ts';
import type { Command } from './command.ts';

export const version: Command = {
  name: 'version',
  help: 'Says which version of Millwright runs me.',
  needsAuthz: false,
  run: ({ bot }) => `Millwright ${bot.host.version}`,
};

export const source: Command = {
  name: 'source',
  help: "Gives the address of this installation's home page.",
  needsAuthz: false,
  run: ({ bot: { site } }) => ({ phrases: [site.title, 'runs on Millwright ·', site.url] }),
};

export const shutdown: Command = {
  name: 'shutdown',
  usage: 'check|start|stop|now',
  help: '"start" stops the master when its builds have ended, "stop" calls that off, and "now" does not wait.',
  needsAuthz: true,
  run({ bot: { queue, runner, host }, owner, words: [action], afterReply }) {
    const { length } = runner.running();
    const when =
      length > 0
        ? `once ${counted(length, 'running build')} ${length > 1 ? 'have' : 'has'} ended`
        : 'now';
    switch (action?.toLowerCase()) {
      case 'check':
        return queue.draining
          ? `Shutting down ${when}.`
          : 'The master is running; no shutdown is under way.';
      case 'start':
        afterReply(() => queue.drain());
        return `Shutting down ${when}.`;
      case 'stop':
        if (!queue.draining) return 'No shutdown is under way.';
        queue.cancelDrain();
        return 'The shutdown is called off.';
      case 'now':
        afterReply(() => host.stop(`${owner} asked for it`));
        return 'Shutting down now.';
      default:
        throw new UsageError('Check, start, stop or now?');
    }
  },
};

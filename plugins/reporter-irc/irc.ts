import { type ChatLine, defineReporter, suggest } from 'millwright/sdk';
import { commandsOf } from './commands/commands_of.ts';
import { Conversations } from './conversations.ts';
import { ircOptions } from './irc_options.ts';
import { ircNeeds } from './irc_services.ts';
import { Presence } from './network/presence.ts';
import { type Announced, eventsOf } from './notify_events.ts';
import { Places } from './places.ts';
import { Watches } from './watches.ts';
import { describeBuild } from './wording.ts';

/** A bot that announces builds on IRC, and takes commands there. */
export const IRC = defineReporter({
  type: 'IRC',
  options: ircOptions,
  needs: ircNeeds,
  // What is wanted changes with `notify`, so it is decided at delivery.
  select: () => ({ topics: ['started', 'finished', 'workerMissing'] }),
  create(self, services) {
    const places = new Places(self, services.store);
    const watches = new Watches(self, services);
    const presence = new Presence(self, services, places);
    const bot = { ...services, self, places, watches };
    const conversations = new Conversations(bot);
    const ending = new AbortController();
    let running: Promise<unknown> = Promise.resolve();

    function lineOf(report: Announced): ChatLine {
      if (report.topic === 'workerMissing') return { phrases: [report.title, '·', report.url] };
      return { phrases: describeBuild(report, self.options) };
    }

    /** Plugins add commands as they start, so `checkconfig` cannot know them. */
    function checkAuthz(): void {
      const names = commandsOf(services.chat).map(({ name }) => name);
      for (const key of Object.keys(self.options.authz)) {
        if (['', '!', ...names].includes(key)) continue;
        self.log.warn(`authz: no command is named ${JSON.stringify(key)}.${suggest(key, names)}`);
      }
    }

    return {
      async load() {
        await places.load();
        await watches.load();
      },
      activate(signal) {
        presence.messages.add((session, message) => conversations.hear(session, message), signal);
        running = Promise.all([presence.run(ending.signal), watches.run(presence, places)]);
        let { options } = self;
        // Acting only on a configuration that holds, it does not hop about when one is undone.
        services.host.onSettled(() => {
          if (options === self.options) return;
          options = self.options;
          places.takeConfiguration();
          presence.wake();
          checkAuthz();
        }, signal);
        checkAuthz();
      },
      async deliver(report, sender) {
        for (const target of places.audience(eventsOf(report))) {
          if (report.topic !== 'workerMissing' && watches.covers(report, target)) continue;
          await sender.part(target, () => presence.tell(target, lineOf(report), sender.signal));
          if (report.topic === 'started') watches.startAnnounced(report.request.id, target);
        }
      },
      async stop() {
        ending.abort();
        await running;
      },
    };
  },
});

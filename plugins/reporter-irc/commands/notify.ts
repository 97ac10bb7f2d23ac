import { UsageError, UserError } from 'millwright/sdk';
import { NOTIFY_EVENTS, PLAIN_EVENTS, unknownEvent } from '../notify_events.ts';
import type { Command } from './command.ts';

export const notify: Command = {
  name: 'notify',
  usage: 'on|off|list [EVENT]...',
  help: `Sets what I announce here: ${PLAIN_EVENTS.join(', ')}, or a transition such as successToFailure.`,
  needsAuthz: false,
  async run({ bot: { places }, place, words: [word = 'list', ...names] }) {
    const action = word.toLowerCase();
    if (!['on', 'off', 'list'].includes(action)) throw new UsageError('On, off or list?');
    const named = names.flatMap((it) => it.split(',').filter(Boolean)).map(eventNamed);
    const before = places.eventsIn(place);
    if (action === 'on') {
      const added = named.length > 0 ? named : ['started', 'finished'];
      await places.setEvents(place, [...new Set([...before, ...added])]);
    } else if (action === 'off') {
      const kept = named.length > 0 ? before.filter((it) => !named.includes(it)) : [];
      await places.setEvents(place, kept);
    }
    const events = places.eventsIn(place);
    if (events.length === 0) return 'I announce no events here.';
    return `I announce here: ${events.join(', ')}.${places.isMuted(place) ? ' But I am muted.' : ''}`;
  },
};

function eventNamed(name: string): string {
  const event = NOTIFY_EVENTS.find((it) => it.toLowerCase() === name.toLowerCase());
  if (event === undefined) throw new UserError(`No ${unknownEvent(name)} Try "help notify".`);
  return event;
}

export const mute: Command = {
  name: 'mute',
  help: 'Stops all announcements here. I still answer commands.',
  needsAuthz: false,
  async run({ bot, place }) {
    await bot.places.setMuted(place, true);
    return 'Muted: no announcements here until "unmute".';
  },
};

export const unmute: Command = {
  name: 'unmute',
  help: 'Lets me announce here again.',
  needsAuthz: false,
  async run({ bot, place }) {
    if (!bot.places.isMuted(place)) return 'I am not muted here.';
    await bot.places.setMuted(place, false);
    return 'Unmuted.';
  },
};

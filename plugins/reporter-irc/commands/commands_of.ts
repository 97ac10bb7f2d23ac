import { type ChatCommands, suggest, UserError } from 'millwright/sdk';
import { ruleFor } from '../rule_for.ts';
import { join, leave } from './channels.ts';
import { type Command, usageOf } from './command.ts';
import { force } from './force.ts';
import { list } from './list.ts';
import { shutdown, source, version } from './master.ts';
import { mute, notify, unmute } from './notify.ts';
import { stop, watch } from './running_builds.ts';
import { last, status } from './status.ts';
import { why } from './why.ts';

const help: Command = {
  name: 'help',
  usage: '[COMMAND]',
  help: 'Lists the commands, or describes one.',
  needsAuthz: false,
  run({ bot, words: [word = 'commands'] }) {
    const commands = commandsOf(bot.chat);
    const names = commands.map(({ name }) => name).sort();
    const wanted = word.toLowerCase();
    if (wanted === 'commands') return `Commands: ${names.join(', ')}. Try "help COMMAND".`;
    const command = commands.find(({ name }) => name === wanted);
    if (!command) throw new UserError(`No command is named "${word}".${suggest(word, names)}`);
    const rule = ruleFor(command, bot.self.options);
    const limit = rule === true ? '' : rule ? 'Only for some accounts.' : 'It is turned off.';
    return `${usageOf(command)} · ${command.help} ${limit}`;
  },
};

const BUILT_IN = [
  ...[help, list, status, last, why, watch, notify, mute, unmute, source, version],
  ...[force, stop, join, leave, shutdown],
];

/** The bot's own commands, and those of plugins whose names are free. */
export function commandsOf(chat: ChatCommands): Command[] {
  const added = chat.list().filter(({ name }) => !BUILT_IN.some((it) => it.name === name));
  return [
    ...BUILT_IN,
    // A plugin gets only the services that it declared, and not the bot's.
    ...added.map(
      (command): Command => ({
        ...command,
        run: ({ words, owner, channel }) => command.run({ words, owner, channel }),
      }),
    ),
  ];
}

import {
  type ChatCommand,
  ChatCommands,
  definePlugin,
  defineService,
  keepWhile,
  UserError,
} from 'millwright/sdk';

const chatCommands = defineService({
  provides: ChatCommands,
  create() {
    const commands = new Map<string, ChatCommand>();
    const api: ChatCommands = {
      register(command, signal) {
        const name = JSON.stringify(command.name);
        if (!/^[a-z][a-z0-9-]{0,29}$/.test(command.name)) {
          const rule = 'up to 30 lower-case letters, digits and "-", with a letter first';
          throw new UserError(`a chat command cannot be named ${name}: expected ${rule}`);
        }
        if (commands.has(command.name)) throw new UserError(`two chat commands are named ${name}`);
        keepWhile(signal, commands, command.name, command);
      },
      list: () => [...commands.values()],
    };
    return { api };
  },
});

export default definePlugin({ services: [chatCommands] });

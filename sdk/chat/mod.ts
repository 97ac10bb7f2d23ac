export * from './chat_commands.ts';

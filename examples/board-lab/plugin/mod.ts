import { definePlugin } from 'millwright/sdk';
import { boards } from './boards.ts';
import { boardsCommand } from './boards_command.ts';

export default definePlugin({ services: [boards], commands: [boardsCommand] });

import { definePlugin } from 'millwright/sdk';
import { restart, start, stop } from './commands.ts';

export default definePlugin({ commands: [start, stop, restart] });

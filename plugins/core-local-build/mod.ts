import { definePlugin } from 'millwright/sdk';
import { buildCommand } from './build_command.ts';

export default definePlugin({ commands: [buildCommand] });

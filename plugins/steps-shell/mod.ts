import { definePlugin } from 'millwright/sdk';
import { ShellCommand } from './shell_command.ts';
import { ShellSequence } from './shell_sequence.ts';

export { Obfuscated } from './obfuscated.ts';
export { ShellCommand, ShellSequence };

export default definePlugin({ components: [ShellCommand, ShellSequence] });

import { definePlugin } from 'millwright/sdk';
import { MasterShellCommand } from './master_shell_command.ts';

export { MasterShellCommand };

export default definePlugin({ components: [MasterShellCommand] });

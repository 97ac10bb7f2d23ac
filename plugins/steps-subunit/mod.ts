import { definePlugin } from 'millwright/sdk';
import { SubunitShellCommand } from './subunit_shell_command.ts';

export { SubunitShellCommand };

export default definePlugin({ components: [SubunitShellCommand] });

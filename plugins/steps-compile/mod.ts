import { definePlugin } from 'millwright/sdk';
import { Compile } from './compile.ts';
import { Configure } from './configure.ts';
import { Test } from './test.ts';
import { WarningCountingShellCommand } from './warning_counting_shell_command.ts';

export { Compile, Configure, Test, WarningCountingShellCommand };

export default definePlugin({
  components: [Configure, Compile, Test, WarningCountingShellCommand],
});

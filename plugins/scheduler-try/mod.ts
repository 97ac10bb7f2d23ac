import { definePlugin } from 'millwright/sdk';
import { tryCommand } from './command/try_command.ts';
import { tryDesk } from './try_desk.ts';
import { Try_Jobdir } from './try_jobdir.ts';
import { Try_Userpass } from './try_userpass.ts';

export { Try_Jobdir, Try_Userpass };

export default definePlugin({
  services: [tryDesk],
  components: [Try_Userpass, Try_Jobdir],
  commands: [tryCommand],
});

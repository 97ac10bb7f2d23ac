import { defineScheduler, z } from 'millwright/sdk';
import { tryOptions } from './submit_job.ts';
import { TryDesk } from './try_desk.ts';

/** Takes jobs from `kernel try` over HTTP, from whoever has a developer's token. */
export const Try_Userpass = defineScheduler({
  type: 'Try_Userpass',
  options: tryOptions.extend({
    users: z
      .array(z.string())
      .optional()
      .describe('The names of the tokens that may use it. By default those of all developers.'),
  }),
  needs: { desk: TryDesk },
  create: (scheduler, { desk }) => ({
    start: () =>
      desk.open({
        scheduler,
        admits: ({ name }) => scheduler.options.users?.includes(name) ?? true,
      }),
  }),
});

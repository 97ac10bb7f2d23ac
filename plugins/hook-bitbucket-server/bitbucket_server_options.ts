import { forgeHookOptions, z } from 'millwright/sdk';

export const bitbucketServerOptions = forgeHookOptions.extend({
  pullrequestRef: z
    .enum(['merge', 'from'])
    .default('merge')
    .describe('The branch of a pull request is refs/pull-requests/<number>/<this>.'),
});

export type BitbucketServerOptions = z.output<typeof bitbucketServerOptions>;

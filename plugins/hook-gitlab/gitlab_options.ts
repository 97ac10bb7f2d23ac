import { forgeHookOptions, z } from 'millwright/sdk';

export const gitLabOptions = forgeHookOptions.extend({
  mergeRequestRef: z
    .enum(['target', 'head', 'merge'])
    .default('target')
    .describe("A merge request's branch: its target, or refs/merge-requests/<number>/<this>."),
});

export type GitLabOptions = z.output<typeof gitLabOptions>;

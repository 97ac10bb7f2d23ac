import {
  changesOfPush,
  checkPayload,
  commitId,
  type ForgeEvent,
  type HookOutcome,
  pushedCommit,
  whitelistedProperties,
  z,
} from 'millwright/sdk';

const schema = z.object({
  ref: z.string(),
  before: commitId,
  after: commitId,
  checkout_sha: commitId.nullish(),
  user_name: z.string(),
  commits: z.array(pushedCommit),
  repository: z.object({ name: z.string(), url: z.string() }),
});

export function readPush({ name, payload, self: { options } }: ForgeEvent): HookOutcome {
  const push = checkPayload(schema, payload);
  return changesOfPush(
    {
      ...push,
      head: { author: push.user_name, revision: push.checkout_sha ?? push.after },
      shared: {
        repository: push.repository.url,
        project: push.repository.name,
        category: name,
        properties: {
          ...whitelistedProperties(options.propertyWhitelist, 'gitlab', payload),
          event: name,
        },
      },
    },
    options.skips,
  );
}

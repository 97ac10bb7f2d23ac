import {
  changesOfPush,
  checkPayload,
  commitId,
  type ForgeEvent,
  type HookOutcome,
  payloadPerson,
  pushedCommit,
  splitRef,
  whitelistedProperties,
  z,
} from 'millwright/sdk';

const NO_COMMIT = '0';

const schema = z.object({
  ref: z.string(),
  before: commitId.optional(),
  after: commitId,
  created: z.boolean().optional(),
  deleted: z.boolean().optional(),
  commits: z.array(pushedCommit),
  head_commit: pushedCommit.nullish(),
  pusher: payloadPerson.default('unknown'),
  repository: z.object({ full_name: z.string(), html_url: z.string() }),
});

export function readPush({ payload, self: { options } }: ForgeEvent): HookOutcome {
  const push = checkPayload(schema, payload);
  return changesOfPush(
    {
      ref: push.ref,
      before: push.created ? NO_COMMIT : (push.before ?? ''),
      after: push.deleted ? NO_COMMIT : push.after,
      commits: push.commits,
      // `after` is an annotated tag's own id, so it serves only when nothing better is given.
      head: push.head_commit ?? { author: push.pusher, revision: push.after },
      shared: {
        repository: push.repository.html_url,
        project: push.repository.full_name,
        category: splitRef(push.ref)?.isTag ? 'tag' : null,
        properties: {
          ...whitelistedProperties(options.propertyWhitelist, 'github', payload),
          event: 'push',
        },
      },
    },
    options.skips,
  );
}

import {
  changesOfPush,
  checkPayload,
  commitId,
  type ForgeEvent,
  type HookOutcome,
  pushedCommit,
  splitRef,
  whitelistedProperties,
  z,
} from 'millwright/sdk';
import { giteaRepository } from './gitea_repository.ts';

const schema = z.object({
  ref: z.string(),
  before: commitId,
  after: commitId,
  commits: z.array(pushedCommit).nullish(),
  head_commit: pushedCommit.nullish(),
  pusher: z.object({ username: z.string() }),
  repository: giteaRepository,
});

export function readPush({ payload, self: { options } }: ForgeEvent): HookOutcome {
  const push = checkPayload(schema, payload);
  const properties = {
    ...whitelistedProperties(options.propertyWhitelist, 'gitea', payload),
    ...push.repository.properties,
    event: 'push',
  };
  return changesOfPush(
    {
      ...push,
      // Gitea lists the newest first.
      commits: (push.commits ?? []).toReversed(),
      head: push.head_commit ?? { author: push.pusher.username, revision: push.after },
      shared: {
        ...push.repository,
        category: splitRef(push.ref)?.isTag ? 'tag' : 'push',
        properties,
      },
    },
    options.skips,
  );
}

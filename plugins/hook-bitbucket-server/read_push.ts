import {
  changesOfPush,
  checkPayload,
  commitId,
  type ForgeEvent,
  type HookOutcome,
  joinOutcomes,
  whitelistedProperties,
  z,
} from 'millwright/sdk';
import { repository, user } from './payload_parts.ts';

const schema = z.object({
  actor: user,
  repository,
  changes: z.array(z.object({ refId: z.string(), fromHash: commitId, toHash: commitId })),
  // Only newer servers list commits, and they do not say which ref each belongs to.
  commits: z.array(z.object({ id: z.string(), message: z.string().optional() })).default([]),
});

export function readPush({ name, payload, self: { options } }: ForgeEvent): HookOutcome {
  const { actor, repository, changes, commits } = checkPayload(schema, payload);
  const messages = new Map(commits.map(({ id, message }) => [id, message]));
  const properties = {
    ...whitelistedProperties(options.propertyWhitelist, 'bitbucket', payload),
    event: name,
  };
  const outcomes = changes.map(({ refId, fromHash, toHash }) =>
    changesOfPush(
      {
        ref: refId,
        before: fromHash,
        after: toHash,
        commits: [],
        head: {
          author: actor,
          revision: toHash,
          comments: messages.get(toHash) ?? `Bitbucket Server commit ${toHash}`,
          revlink: repository.page && `${repository.page}commits/${toHash}`,
        },
        shared: {
          branch: refId,
          repository: repository.url,
          project: repository.project,
          category: 'push',
          properties,
        },
      },
      options.skips,
    ),
  );
  return joinOutcomes(outcomes);
}

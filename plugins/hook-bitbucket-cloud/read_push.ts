import {
  changesOfPush,
  checkPayload,
  commitId,
  type ForgeEvent,
  type HookOutcome,
  type IncomingChange,
  joinOutcomes,
  payloadDate,
  whitelistedProperties,
  z,
} from 'millwright/sdk';
import { account, repository } from './payload_parts.ts';

const commit = z.object({
  hash: commitId,
  message: z.string().optional(),
  date: payloadDate.optional(),
  author: z.object({ raw: z.string().optional() }).optional(),
});

const tip = z.object({ type: z.string(), name: z.string(), target: commit }).nullish();

const schema = z.object({
  actor: account,
  repository,
  push: z.object({
    changes: z.array(z.object({ old: tip, new: tip, commits: z.array(commit).default([]) })),
  }),
});

export function readPush({ name, payload, self: { options } }: ForgeEvent): HookOutcome {
  const { actor, repository, push } = checkPayload(schema, payload);
  const changeOf = ({ hash, message, date, author }: z.output<typeof commit>): IncomingChange => ({
    author: author?.raw || actor,
    revision: hash,
    comments: message,
    when: date,
    revlink: `${repository.links}/commits/${hash}`,
  });
  const properties = {
    ...whitelistedProperties(options.propertyWhitelist, 'bitbucket', payload),
    event: name,
  };
  const outcomes = push.changes.map(({ old, new: now, commits }) => {
    if (!now) return `${old?.name ?? 'a branch'} was deleted`;
    const ref = `refs/${now.type.endsWith('tag') ? 'tags' : 'heads'}/${now.name}`;
    return changesOfPush(
      {
        ref,
        before: old?.target.hash ?? '0',
        after: now.target.hash,
        // Bitbucket lists the newest first.
        commits: commits.toReversed().map(changeOf),
        head: changeOf(now.target),
        shared: {
          branch: ref,
          repository: repository.links,
          project: repository.project.name,
          category: 'push',
          properties,
        },
      },
      options.skips,
    );
  });
  return joinOutcomes(outcomes);
}

import { checkPayload, defineForgeHook, z } from 'millwright/sdk';
import { gitLabOptions } from './gitlab_options.ts';
import { readMergeRequest, readNote } from './read_merge_request.ts';
import { readPush } from './read_push.ts';

// A system hook names all of its events alike in the header, so the payload has the say.
const kindSchema = z.union([
  z.object({ object_kind: z.string() }).transform((it) => it.object_kind),
  z.object({ event_name: z.string() }).transform((it) => it.event_name),
]);

/** Takes pushes, tags, merge requests and comments on them from GitLab. */
export const GitLabHook = defineForgeHook({
  type: 'GitLabHook',
  route: 'gitlab',
  options: gitLabOptions,
  eventHeader: 'X-Gitlab-Event',
  idHeader: 'Idempotency-Key',
  verify: (delivery, secret) => delivery.carries('X-Gitlab-Token', secret),
  receive(event) {
    const name = checkPayload(kindSchema, event.payload);
    if (name === 'push' || name === 'tag_push') return readPush({ ...event, name });
    if (name === 'merge_request') return readMergeRequest({ ...event, name });
    return name === 'note' ? readNote({ ...event, name }) : undefined;
  },
});

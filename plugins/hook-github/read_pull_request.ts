import {
  checkPayload,
  commitId,
  type ForgeEvent,
  type HookOutcome,
  payloadDate,
  whitelistedProperties,
  z,
} from 'millwright/sdk';
import { fetchDetails } from './fetch_details.ts';
import type { GitHubOptions } from './github_options.ts';

const ACTIONS = new Set(['opened', 'reopened', 'synchronize']);

const repository = z.object({ full_name: z.string() });

const schema = z.object({
  number: z.int(),
  sender: z.object({ login: z.string() }),
  repository: repository.extend({ html_url: z.string() }),
  pull_request: z.object({
    title: z.string(),
    body: z.string().nullish(),
    html_url: z.string(),
    commits: z.int(),
    created_at: payloadDate,
    // A fork that has been deleted since is null.
    head: z.object({ sha: commitId, repo: repository.nullish() }),
    base: z.object({ ref: z.string(), repo: repository }),
  }),
});

export async function readPullRequest(event: ForgeEvent<GitHubOptions>): Promise<HookOutcome> {
  const { payload } = event;
  const { options } = event.self;
  const { action } = checkPayload(z.object({ action: z.string() }), payload);
  if (!ACTIONS.has(action)) return `the action "${action}" brings no new code`;
  const { number, sender, repository, pull_request: pull } = checkPayload(schema, payload);
  const { message, files } = await fetchDetails(event, repository.full_name, number, pull.head.sha);
  if (options.skips.some((skip) => skip.test(message))) {
    return `the newest commit of pull request #${number} asks not to be built`;
  }
  const size = `${pull.commits} commit${pull.commits === 1 ? '' : 's'}`;
  return [
    {
      author: sender.login,
      comments: `GitHub Pull Request #${number} (${size})\n${pull.title}\n${pull.body ?? ''}`,
      files,
      revision: pull.head.sha,
      branch: `refs/pull/${number}/${options.pullrequestRef}`,
      category: 'pull',
      when: pull.created_at,
      revlink: pull.html_url,
      repository: repository.html_url,
      project: pull.base.repo.full_name,
      untrusted: pull.head.repo?.full_name !== pull.base.repo.full_name,
      properties: {
        ...whitelistedProperties(options.propertyWhitelist, 'github', payload.pull_request),
        event: 'pull_request',
        pullrequesturl: pull.html_url,
        basename: pull.base.ref,
        head_sha: pull.head.sha,
      },
    },
  ];
}

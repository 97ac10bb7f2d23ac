import { type ForgeEvent, messageOf, UserError, z } from 'millwright/sdk';
import type { GitHubOptions } from './github_options.ts';

/** GitHub gives a delivery up after 10 s, and does not send it again by itself. */
const DEADLINE = 6;
const PAGE_SIZE = 100;
/** GitHub lists no more than 3,000 files. */
const LAST_PAGE = 30;

const commitSchema = z.object({ commit: z.object({ message: z.string() }) });
const filesSchema = z.array(
  z.object({ filename: z.string(), previous_filename: z.string().optional() }),
);

type Ask = (path: string) => Promise<unknown>;

/** What a pull request's payload lacks. If the API fails, the change goes on without it. */
export async function fetchDetails(
  { self, secrets, clock }: ForgeEvent<GitHubOptions>,
  repository: string,
  number: number,
  sha: string,
): Promise<{ message: string; files: string[] }> {
  const { token, githubApiEndpoint } = self.options;
  if (token === undefined && githubApiEndpoint === undefined) return { message: '', files: [] };
  const endpoint = (githubApiEndpoint ?? 'https://api.github.com').replace(/\/+$/, '');
  const base = `${endpoint}/repos/${repository.split('/').map(encodeURIComponent).join('/')}`;
  const late = new AbortController();
  const cancel = clock.after(DEADLINE, () => {
    late.abort(new UserError(`no answer within ${DEADLINE} s`));
  });
  const ask: Ask = async (path) => {
    const headers = new Headers({
      accept: 'application/vnd.github+json',
      'user-agent': 'Millwright',
    });
    if (token !== undefined) headers.set('authorization', `Bearer ${await secrets.render(token)}`);
    const response = await fetch(`${base}/${path}`, { headers, signal: late.signal });
    if (response.ok) return response.json();
    await response.body?.cancel();
    throw new UserError(`GitHub answered ${response.status}`);
  };
  const without =
    <Value>(what: string, fallback: Value) =>
    (error: unknown): Value => {
      self.log.warn(`cannot get the ${what} of ${repository}#${number}: ${messageOf(error)}`);
      return fallback;
    };
  const [message, files] = await Promise.all([
    ask(`commits/${sha}`)
      .then((answer) => commitSchema.parse(answer).commit.message)
      .catch(without('newest message', '')),
    filesOf(ask, number).catch(without('files', [])),
  ]).finally(cancel);
  return { message, files };
}

async function filesOf(ask: Ask, number: number): Promise<string[]> {
  const names: string[] = [];
  for (let page = 1; page <= LAST_PAGE; page++) {
    const answer = await ask(`pulls/${number}/files?per_page=${PAGE_SIZE}&page=${page}`);
    const files = filesSchema.parse(answer);
    for (const { filename, previous_filename } of files) {
      names.push(filename, ...(previous_filename === undefined ? [] : [previous_filename]));
    }
    if (files.length < PAGE_SIZE) break;
  }
  return names;
}

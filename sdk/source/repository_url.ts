import { z } from 'zod';
import { type SplitUrl, splitCredentials } from '../changes/mod.ts';
import { callback } from '../plugin/mod.ts';
import { type BuildContext, Unrendered } from '../render/mod.ts';
import { StepFailure } from '../steps/mod.ts';

/** The schema of an option that says where a repository is. */
export const repoUrlSchema = z
  .union([
    z.string().min(1),
    z.record(z.string(), z.string().min(1)),
    callback<(repository: string, build: BuildContext) => unknown>(),
  ])
  .describe(
    "A URL, in which `%s` stands for the source stamp's repository; or a record or a function " +
      'from that repository to a URL. By default that repository itself.',
  );

/** The checked value of `repoUrlSchema`. */
export type RepoUrl = z.output<typeof repoUrlSchema>;

/** Where a repository is. */
export interface Remote extends SplitUrl {
  /** As it was given, for a tool that takes a password in no other way. Logs hide the password. */
  readonly urlWithPassword: string;
}

/** The URL that an option stands for, given the repository of the build's source stamp. */
export async function resolveRepoUrl(
  form: RepoUrl | undefined,
  repository: string,
  build: BuildContext,
): Promise<string> {
  if (typeof form === 'function') {
    // Rendering gives the function a deadline, and lets it answer with a renderable.
    return build.render(new Unrendered(() => form(repository, build), z.string().min(1)));
  }
  if (typeof form === 'object') {
    const url = Object.hasOwn(form, repository) ? form[repository] : undefined;
    if (url !== undefined) return url;
    const name = JSON.stringify(splitCredentials(repository).url);
    throw new StepFailure(`repoUrl has no entry for the repository ${name}`);
  }
  const template = form ?? '%s';
  if (template.includes('%s') && repository === '') {
    throw new StepFailure('the build names no repository, so give the step a whole repoUrl');
  }
  return template.split('%s').join(repository);
}

/** A user this long, with no password, is taken for a token. */
const SHORTEST_TOKEN = 20;

/** A URL's password or token, in each spelling that a tool may print. */
export function secretsOf({ urlWithPassword, username = '', password }: Remote): string[] {
  const secret = password ?? (username.length >= SHORTEST_TOKEN ? username : '');
  const written = /:\/\/(?:[^/:]*:)?([^/]*)@/.exec(urlWithPassword)?.[1];
  return secret && written ? [written, secret] : [];
}

/**
 * The URL of a branch that is a folder below a repository's URL. Refuses one that would lead out.
 *
 * @example
 * branchUrl('svn://example.org/project', 'branches/2.x'); // 'svn://example.org/project/branches/2.x'
 */
export function branchUrl(base: string, branch: string | null): string {
  if (branch === null) return base;
  const parts = branch.split('/').filter(Boolean);
  if (/(^|[/\\]|%2f|%5c)(\.|%2e){2}($|[/\\]|%2f|%5c)/i.test(branch)) {
    throw new StepFailure(`the branch ${JSON.stringify(branch)} leads out of the repository`);
  }
  const path = base.includes('://') ? parts.map(encodeURIComponent) : parts;
  return [base.replace(/\/$/, ''), ...path].join('/');
}

type Link = string | null | undefined;

/** The `revlink` setting. With no answer, the common forges are tried. */
export type Revlink = (revision: string, repository: string) => Link | Promise<Link>;

/**
 * Makes a `revlink` for the repositories that match a pattern. In `link`, `$1` or `$<name>` stands
 * for a group of the pattern, and `%s` for the revision.
 *
 * @example
 * revlinkMatch(/^git@code\.example\.org:(.*)\.git$/, 'https://code.example.org/$1/commit/%s');
 */
export function revlinkMatch(
  repositories: RegExp | readonly RegExp[],
  link: string,
): (revision: string, repository: string) => string | undefined {
  const patterns = [repositories].flat().map((it) => new RegExp(it, it.flags.replace(/[gy]/g, '')));
  return (revision, repository) => {
    const match = patterns.map((pattern) => pattern.exec(repository)).find(Boolean);
    if (!match) return undefined;
    return link.replace(/%s|\$(\d)|\$<(\w+)>/g, (found, number?: string, name?: string) => {
      if (found === '%s') return encodeURIComponent(revision);
      return (name === undefined ? match[Number(number)] : match.groups?.[name]) ?? '';
    });
  };
}

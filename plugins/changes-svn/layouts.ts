/** A `splitFile` for `trunk/…`, the default branch, and `branches/NAME/…`, the branch `branches/NAME`. */
export function splitFileBranches(whole: string): { branch: string | null; path: string } | null {
  const [, branch = null, path] = /^(?:trunk|(branches\/[^/]+))\/(.*)$/s.exec(whole) ?? [];
  return path === undefined ? null : { branch, path };
}

/** A `splitFile` for `PROJECT/trunk/…` and `PROJECT/branches/NAME/…`. */
export function splitFileProjectsBranches(
  whole: string,
): { project: string; branch: string | null; path: string } | null {
  const [project = '', ...rest] = whole.split('/');
  const place = splitFileBranches(rest.join('/'));
  return place && { project, ...place };
}

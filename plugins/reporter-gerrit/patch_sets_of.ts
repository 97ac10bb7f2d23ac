import { isPlainObject, type JsonObject, ReportRefused } from 'millwright/sdk';

export interface PatchSet {
  readonly project: string;
  readonly revision: string;
}

/** The patch sets that a build tested: those that a Repo step downloaded, or that of its event. */
export function patchSetsOf(properties: JsonObject): PatchSet[] {
  const found = downloaded(properties) ?? ofEvent(properties);
  for (const { project, revision } of found) {
    // These two are all that reaches a command line.
    if (!/^[0-9a-f]{4,64}$/i.test(revision) || !/^[^-\p{Cc}]\P{Cc}*$/u.test(project)) {
      throw new ReportRefused(`${JSON.stringify(`${project} ${revision}`)} names no patch set`);
    }
  }
  return found;
}

/** `repo_downloads` lists `project change/number`; `repo_downloaded`, `change/number revision`. */
function downloaded({ repo_downloads: asked, repo_downloaded: got }: JsonObject) {
  if (!Array.isArray(asked) || asked.length === 0 || typeof got !== 'string') return undefined;
  const words = got.trim().split(/\s+/);
  return asked.flatMap((download): PatchSet[] => {
    const [project = '', change = ''] = String(download).split(' ');
    const revision = words.includes(change) ? words[words.indexOf(change) + 1] : undefined;
    return revision === undefined ? [] : [{ project, revision }];
  });
}

function ofEvent(properties: JsonObject): PatchSet[] {
  const { 'event.change.project': project, got_revision: got, codebase } = properties;
  const checkedOut = isPlainObject(got) ? got[String(codebase)] : got;
  const revision = properties['event.patchSet.revision'] || checkedOut || properties.revision;
  return typeof project === 'string' && typeof revision === 'string' ? [{ project, revision }] : [];
}

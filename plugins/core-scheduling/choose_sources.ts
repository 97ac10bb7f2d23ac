import {
  type BuildWish,
  type Change,
  type CodebaseDefaults,
  type NewSourceStamp,
  type SourceVersion,
  UserError,
} from 'millwright/sdk';

/** What one codebase is built at. */
export interface ChosenSource {
  readonly stamp: NewSourceStamp & SourceVersion;
  /** The change that decided it. */
  readonly change?: Change;
}

/** For each codebase: the wish's source stamp, or else its newest change, or else its defaults. */
export function chooseSources(
  { changes = [], sourceStamps = [] }: BuildWish,
  codebases: Readonly<Record<string, CodebaseDefaults>> | undefined,
): ChosenSource[] {
  const defaults = new Map(Object.entries(codebases ?? {}));
  const given = new Map<string, NewSourceStamp>();
  for (const stamp of sourceStamps) {
    const { codebase = '' } = stamp;
    if (given.has(codebase)) {
      throw new UserError(`there are two source stamps for codebase ${JSON.stringify(codebase)}`);
    }
    given.set(codebase, stamp);
  }
  const newest = new Map<string, Change>();
  for (const change of changes) {
    if (change.id > (newest.get(change.codebase)?.id ?? 0)) newest.set(change.codebase, change);
  }
  const all = new Set([...defaults.keys(), ...given.keys(), ...newest.keys()]);
  return (all.size > 0 ? [...all].sort() : ['']).map((codebase) => {
    const change = given.has(codebase) ? undefined : newest.get(codebase);
    const stamp = withDefaults(codebase, change ?? given.get(codebase), defaults.get(codebase));
    return { stamp, change };
  });
}

function withDefaults(
  codebase: string,
  given: NewSourceStamp = {},
  defaults: CodebaseDefaults = {},
): ChosenSource['stamp'] {
  const {
    repository = defaults.repository ?? '',
    project = defaults.project ?? '',
    branch = defaults.branch ?? null,
    revision = defaults.revision ?? null,
    patch,
    patchId,
  } = given;
  return { codebase, repository, project, branch, revision, patch, patchId };
}

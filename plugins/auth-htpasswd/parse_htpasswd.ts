/** The users of a file, and what is wrong with the lines that gave none. */
export interface Htpasswd {
  readonly hashes: ReadonlyMap<string, string>;
  readonly problems: readonly string[];
}

const BCRYPT = /^\$2[aby]\$(\d\d)\$[./A-Za-z\d]{53}$/;
/** The range that `htpasswd -C` takes. */
const COSTS = { least: 4, most: 17 };

/** Reads `name:hash` lines. A problem never quotes its line, which may hold a plain password. */
export function parseHtpasswd(text: string): Htpasswd {
  const hashes = new Map<string, string>();
  const problems: string[] = [];
  for (const [index, line] of text.split(/\r\n?|\n/).entries()) {
    if (/^\s*(#|$)/.test(line)) continue;
    // A third field is a comment.
    const [name = '', hash = ''] = line.split(':').map((it) => it.trim().normalize());
    const problem = hashes.has(name) ? 'names a user a second time' : problemOf(name, hash);
    if (problem === undefined) hashes.set(name, hash);
    else problems.push(`line ${index + 1} ${problem}`);
  }
  return { hashes, problems };
}

function problemOf(name: string, hash: string): string | undefined {
  if (name === '' || hash === '') return 'is not NAME:HASH';
  const cost = BCRYPT.exec(hash)?.[1];
  if (cost === undefined) return 'has no bcrypt hash; set the password again with "htpasswd -B"';
  const isInRange = Number(cost) >= COSTS.least && Number(cost) <= COSTS.most;
  return isInRange ? undefined : `has a cost outside ${COSTS.least} to ${COSTS.most}`;
}

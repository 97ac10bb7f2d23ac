const ENTITIES: Readonly<Record<string, string>> = {
  amp: '&',
  lt: '<',
  gt: '>',
  quot: '"',
  apos: "'",
};

/** Reads what `svn status --xml` prints, the one form in which no locale garbles a name. */
export function readStatus(xml: string): { path: string; state: string }[] {
  const entries = xml.matchAll(/<entry\s+path="([^"]*)">\s*<wc-status\b[^>]*?\sitem="(\w+)"/g);
  return [...entries].map(([, path = '', state = '']) => ({
    path: path.replace(/&(?:#(\d+)|(\w+));/g, (whole, code?: string, name = '') =>
      code === undefined ? (ENTITIES[name] ?? whole) : String.fromCodePoint(Number(code)),
    ),
    state,
  }));
}

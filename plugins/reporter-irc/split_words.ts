const CLOSERS: Readonly<Record<string, string>> = { '"': '"', "'": "'", '“': '”', '‘': '’' };

/**
 * Splits a command line at white space. A quote counts only where it begins a word or a value after
 * `=`, and is closed where one ends, so that `it's` and a lone `"` are plain text.
 */
export function splitWords(line: string): string[] {
  const words: string[] = [];
  let word: string | undefined;
  for (let at = 0; at < line.length; at++) {
    const character = line.charAt(at);
    if (/\s/.test(character)) {
      if (word !== undefined) words.push(word);
      word = undefined;
      continue;
    }
    const end = word === undefined || line[at - 1] === '=' ? endOfQuote(line, at) : undefined;
    word = (word ?? '') + (end === undefined ? character : line.slice(at + 1, end));
    at = end ?? at;
  }
  return word === undefined ? words : [...words, word];
}

function endOfQuote(line: string, start: number): number | undefined {
  const closer = CLOSERS[line.charAt(start)];
  if (closer === undefined) return undefined;
  for (let at = line.indexOf(closer, start + 1); at >= 0; at = line.indexOf(closer, at + 1)) {
    if (/^[\s,]?$/.test(line.charAt(at + 1))) return at;
  }
  return undefined;
}

/** The first group of the first line that matches. */
export function valueIn(lines: readonly string[], pattern: RegExp): string | undefined {
  for (const line of lines) {
    const value = pattern.exec(line)?.[1];
    if (value !== undefined) return value.trim();
  }
  return undefined;
}

/** The lines before the first that `isEnd` accepts, or all of them. */
export function linesUntil(
  lines: readonly string[],
  isEnd: (line: string, index: number) => boolean,
): readonly string[] {
  const end = lines.findIndex(isEnd);
  return end === -1 ? lines : lines.slice(0, end);
}

/** The lines after a heading, or none if it is missing. */
export function linesAfter(lines: readonly string[], heading: string): readonly string[] {
  const at = lines.indexOf(heading);
  return at === -1 ? [] : lines.slice(at + 1);
}

/** Lines as a commit's message. */
export function messageIn(lines: readonly string[]): string {
  return lines.join('\n').replace(/^\n+/, '').trimEnd();
}

/** Seconds since 1970, for a date that says which zone it is in. */
export function zonedTime(text: string | undefined): number | undefined {
  const time = / [+-]\d{4}$/.test(text ?? '') ? Date.parse(text ?? '') / 1000 : Number.NaN;
  return Number.isFinite(time) ? time : undefined;
}

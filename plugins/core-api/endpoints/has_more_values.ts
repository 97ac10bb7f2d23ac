/**
 * Whether a JSON text has more than so many lists, objects and commas. It is asked before the text is
 * parsed: a million small values fit in a body, and checking them would stall the master.
 */
export function hasMoreValues(text: string, most: number): boolean {
  let count = 0;
  let isInString = false;
  for (let at = 0; at < text.length && count <= most; at++) {
    const character = text[at];
    if (character === '\\') at++;
    else if (character === '"') isInString = !isInString;
    else if (!isInString && (character === ',' || character === '[' || character === '{')) count++;
  }
  return count > most;
}

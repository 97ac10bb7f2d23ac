/** Cuts a name at each delimiter that is not escaped, and drops the escapes. */
export function splitName(name: string, delimiter: string, escapeMark: string): string[] {
  const parts: string[] = [];
  let part = '';
  let isEscaped = false;
  for (const character of name) {
    if (isEscaped || (character !== escapeMark && character !== delimiter)) {
      part += character;
      isEscaped = false;
    } else if (character === escapeMark) {
      isEscaped = true;
    } else {
      parts.push(part);
      part = '';
    }
  }
  return [...parts, part];
}

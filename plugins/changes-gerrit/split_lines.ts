/** Cuts a stream of bytes into lines. A line longer than `longest` bytes comes out as null. */
export function splitLines(longest: number): (bytes: Uint8Array) => (string | null)[] {
  let parts: Uint8Array[] = [];
  let length = 0;
  return (bytes) => {
    const lines: (string | null)[] = [];
    for (let from = 0; from < bytes.length; ) {
      const newline = bytes.indexOf(0x0a, from);
      const end = newline < 0 ? bytes.length : newline;
      length += end - from;
      if (length <= longest) parts.push(bytes.subarray(from, end));
      if (newline >= 0) {
        lines.push(length <= longest ? Buffer.concat(parts).toString() : null);
        [parts, length] = [[], 0];
      }
      from = end + 1;
    }
    return lines;
  };
}

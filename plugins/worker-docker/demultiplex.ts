const HEADER = 8;

/** The text of a container's log, whose frames each begin with their stream and their length. */
export function demultiplex(bytes: Buffer): string {
  const pieces: Buffer[] = [];
  for (let at = 0; at + HEADER <= bytes.length; ) {
    const end = at + HEADER + bytes.readUInt32BE(at + 4);
    pieces.push(bytes.subarray(at + HEADER, end));
    at = end;
  }
  return Buffer.concat(pieces).toString();
}

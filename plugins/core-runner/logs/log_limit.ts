import { countLines } from './lines.ts';

/** The remarks of the worker are kept past the limit, up to this many bytes: they say how it ended. */
const MOST_REMARKS = 16 * 1024;
const NEWLINE = 10;

/** What a log holds back once it has passed its limit. */
export type Overflow = {
  readonly tail: string;
  readonly remarks: string;
  readonly cutLines: number;
  readonly cutBytes: number;
};

/** The first whole lines that fit in some bytes. */
export function headOf(lines: string, bytes: number): string {
  if (Buffer.byteLength(lines) <= bytes) return lines;
  const head = Buffer.from(lines).subarray(0, Math.max(0, bytes));
  return head.subarray(0, head.lastIndexOf(NEWLINE) + 1).toString();
}

function tailOf(lines: string, bytes: number): string {
  const all = Buffer.from(lines);
  return all.length <= bytes
    ? lines
    : all.subarray(all.indexOf(NEWLINE, all.length - bytes - 1) + 1).toString();
}

export function withMoreLines(overflow: Overflow, lines: string, tailBytes: number): Overflow {
  const all = overflow.tail + lines;
  const tail = tailOf(all, tailBytes);
  const cut = all.slice(0, all.length - tail.length);
  return {
    remarks: overflow.remarks,
    tail,
    cutLines: overflow.cutLines + countLines(cut),
    cutBytes: overflow.cutBytes + Buffer.byteLength(cut),
  };
}

export function withMoreRemarks(overflow: Overflow, lines: string): Overflow {
  return { ...overflow, remarks: tailOf(overflow.remarks + lines, MOST_REMARKS) };
}

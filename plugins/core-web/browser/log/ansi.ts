/** How a run of text looks. A colour is one of the terminal's 16 by number, or else one of CSS. */
export interface Look {
  readonly color?: number | string | undefined;
  readonly background?: number | string | undefined;
  readonly bold?: boolean;
  readonly dim?: boolean;
  readonly italic?: boolean;
  readonly underline?: boolean;
}

export interface Run {
  readonly text: string;
  readonly look: Look;
}

// Control sequences, then commands to the terminal such as a title or a link, then the short escapes.
const ESCAPE =
  // biome-ignore lint/suspicious/noControlCharactersInRegex: they are what it is about
  /\x1b(?:\[([0-?]*)[ -/]*([@-~])|\][^\x07\x1b]*(?:\x07|\x1b\\)?|[ -/]*[0-~]?)/g;

const SWITCHES: Readonly<Record<number, Look>> = {
  1: { bold: true },
  2: { dim: true },
  3: { italic: true },
  4: { underline: true },
  22: { bold: false, dim: false },
  23: { italic: false },
  24: { underline: false },
  39: { color: undefined },
  49: { background: undefined },
};

/** Splits a line into runs, and drops its escapes. `look` is what the line before it left in force. */
export function parseAnsi(line: string, before: Look = {}): { runs: Run[]; look: Look } {
  const runs: Run[] = [];
  let [look, from] = [before, 0];
  for (const { 0: sequence, 1: codes = '', 2: command, index } of line.matchAll(ESCAPE)) {
    if (index > from) runs.push({ text: line.slice(from, index), look });
    from = index + sequence.length;
    if (command === 'm' && /^[\d;:]*$/.test(codes)) look = restyled(look, codes);
  }
  if (from < line.length) runs.push({ text: line.slice(from), look });
  return { runs, look };
}

function restyled(before: Look, text: string): Look {
  const codes = text.replace('2::', '2:').split(/[;:]/).map(Number);
  let look = before;
  for (let code = codes.shift(); code !== undefined; code = codes.shift()) {
    const [tens, digit] = [Math.floor(code / 10), code % 10];
    const key = tens === 3 || tens === 9 ? 'color' : 'background';
    if (code === 0) look = {};
    else if (code === 38 || code === 48) look = { ...look, [key]: takeColor(codes) };
    else if ([3, 4, 9, 10].includes(tens) && digit < 8) {
      look = { ...look, [key]: tens > 4 ? digit + 8 : digit };
    } else look = { ...look, ...SWITCHES[code] };
  }
  return look;
}

function takeColor(codes: number[]): number | string {
  const rgb = (parts: number[]): string => `rgb(${parts.map((it) => Math.min(it, 255)).join()})`;
  if (codes.shift() === 2) return rgb(codes.splice(0, 3));
  const index = codes.shift() ?? 0;
  if (index < 16) return index;
  if (index >= 232) return rgb(Array(3).fill(8 + 10 * (index - 232)));
  const steps = [36, 6, 1].map((size) => Math.floor((index - 16) / size) % 6);
  return rgb(steps.map((step) => step && 55 + 40 * step));
}

import { Excerpt, type NewTestResult } from 'millwright/sdk';

const POINT = /^(not )?ok(?:\s+(\d+))?(?:\s+(.*))?$/s;
const DIRECTIVE = /^\s*(skip|todo)\S*(.*)$/is;

/** A line `ok` or `not ok`, with the diagnostics that follow it. */
export class TestPoint {
  readonly name: string;
  readonly status: NewTestResult['status'];
  /** Whether it ends in `{`, so that its subtests come after it. */
  readonly opensBlock: boolean;
  readonly #message = new Excerpt();
  #place: Pick<NewTestResult, 'path' | 'line'> = {};
  #duration: number | null = null;

  /** `position` numbers a point that has no number of its own. */
  static parse(text: string, position: number): TestPoint | undefined {
    const match = POINT.exec(text);
    if (match === null) return undefined;
    return new TestPoint(match[1] === undefined, match[2] ?? `${position}`, match[3] ?? '');
  }

  private constructor(isOk: boolean, number: string, rest: string) {
    this.opensBlock = rest === '{' || rest.endsWith(' {');
    const text = this.opensBlock ? rest.slice(0, -1) : rest;
    const hash = unescapedHash(text);
    const comment = text.slice(hash + 1);
    const [, directive, reason = ''] = DIRECTIVE.exec(comment) ?? [];
    const time = /^\s*time=([\d.]+)(ms|s)/.exec(comment);
    const description = directive || time ? text.slice(0, hash) : text;
    const name = description.replace(/^-(?:\s|$)/, '').replace(/\\([\\#])/g, '$1');
    this.name = name.trim() || `test ${number}`;
    if (time) this.#duration = Number(time[1]) / (time[2] === 'ms' ? 1000 : 1);
    const isTodo = directive?.toLowerCase() === 'todo';
    if (directive === undefined) this.status = isOk ? 'passed' : 'failed';
    else if (isTodo) this.status = isOk ? 'passed' : 'skipped';
    else this.status = isOk ? 'skipped' : 'failed';
    this.#message.addLine(isTodo ? `TODO${reason}` : reason.trim());
  }

  /** Takes a comment, or a line of the YAML block without the block's indentation. */
  explain(line: string): void {
    const duration = /^duration_ms: ([\d.]+)$/.exec(line);
    const place = /^(?:location|at): ['"]?(.{1,1000}?):(\d+):\d+['"]?$/.exec(line);
    if (place) this.#place = { path: place[1] ?? null, line: Number(place[2]) };
    if (duration) this.#duration = Number(duration[1]) / 1000;
    else if (this.status === 'failed') this.#message.addLine(line);
  }

  result(name: string): NewTestResult {
    const { status } = this;
    return { name, status, message: this.#message.text, duration: this.#duration, ...this.#place };
  }
}

/** Where a directive begins, or the text's length. */
function unescapedHash(text: string): number {
  for (const { 0: found, index } of text.matchAll(/\\.|#\s{0,8}(?:skip|todo|time=)/gis)) {
    if (found.startsWith('#')) return index;
  }
  return text.length;
}

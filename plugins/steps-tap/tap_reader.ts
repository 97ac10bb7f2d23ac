import type { LineReader, NewTestResult } from 'millwright/sdk';
import { TestPoint } from './test_point.ts';

const INDENT = 4;
const DEEPEST = 32;
const LONGEST_NAME = 300;

/** The whole stream, or a subtest. */
interface Level {
  /** With the names of the subtests around it. */
  readonly name: string;
  planned: number | undefined;
  ran: number;
  hasFailure: boolean;
  /** What a `# Subtest:` comment has called the next subtest. */
  announced: string | undefined;
  /** The point that stands before a subtest in braces. */
  readonly opener: TestPoint | undefined;
}

/**
 * Reads TAP 12 to 14. A subtest's points are results of their own; the point that sums them up is
 * one only if it fails and none of them does. A broken plan and `Bail out!` are failed results.
 */
export class TapReader implements LineReader {
  readonly #emit: (result: NewTestResult) => void;
  readonly #checksPlan: boolean;
  readonly #outer: Level[] = [];
  #level = levelOf('');
  /** The last point, which diagnostics may still follow. */
  #last: { point: TestPoint; name: string; indent: number } | undefined;
  #yamlIndent: number | undefined;
  #afterPoint: number | undefined;
  #hasBailed = false;

  /** Without `checksPlan`, the plan of the whole stream is left to a harness. */
  constructor(emit: (result: NewTestResult) => void, checksPlan = true) {
    this.#emit = emit;
    this.#checksPlan = checksPlan;
  }

  read(line: string): void {
    const text = line.trim();
    if (this.#hasBailed || text === '') return;
    const indent = line.length - line.trimStart().length;
    if (this.#readYaml(line, text, indent)) return;
    if (/^Bail out!/i.test(text)) {
      this.#fail('Bail out!', text.slice('Bail out!'.length).trim());
      this.#hasBailed = true;
    } else if (indent % INDENT === 0 && indent <= DEEPEST * INDENT) {
      this.#readAt(indent / INDENT, text);
    }
  }

  end(): void {
    if (!this.#hasBailed) this.#leaveTo(0);
    if (!this.#hasBailed && this.#checksPlan) this.#checkPlan(this.#level, true);
    this.#flush();
  }

  #readYaml(line: string, text: string, indent: number): boolean {
    const afterPoint = this.#afterPoint;
    this.#afterPoint = undefined;
    if (this.#yamlIndent !== undefined && indent >= this.#yamlIndent) {
      if (text === '...' && indent === this.#yamlIndent) this.#yamlIndent = undefined;
      else this.#last?.point.explain(line.slice(this.#yamlIndent).trimEnd());
      return true;
    }
    const begins = text === '---' && afterPoint !== undefined && indent > afterPoint;
    this.#yamlIndent = begins ? indent : undefined;
    return begins;
  }

  #readAt(depth: number, text: string): void {
    const plan = /^1\.\.(\d+)\s*(?:#(.*))?$/s.exec(text);
    const subtest = /^# Subtest(?::(.*))?$/s.exec(text);
    if (plan) {
      this.#moveTo(depth);
      this.#readPlan(Number(plan[1]), plan[2]);
    } else if (subtest) {
      // Older producers indent the comment with the subtest, and newer ones with its parent.
      const isOlder = depth > this.#outer.length && this.#level.announced === undefined;
      this.#moveTo(isOlder ? depth - 1 : depth);
      this.#level.announced = subtest[1]?.trim() ?? '';
    } else if (text.startsWith('#')) {
      if (this.#last?.indent === depth * INDENT) this.#last.point.explain(text.slice(1).trim());
    } else if (text === '}') {
      if (this.#level.opener && depth === this.#outer.length - 1) this.#leaveTo(depth);
    } else if (/^TAP version \d+$/.test(text)) {
      if (depth === 0) this.#beginStream();
    } else if (/^(?:not )?ok(?:\s|$)/.test(text)) {
      this.#readPoint(depth, text);
    }
  }

  #readPlan(planned: number, comment = ''): void {
    if (this.#outer.length === 0 && this.#level.planned !== undefined) this.#beginStream();
    this.#flush();
    this.#level.planned = planned;
    if (planned > 0 || this.#outer.length > 0 || !this.#checksPlan) return;
    const message = comment.replace(/^\s*skip\S*/i, '').trim();
    this.#emit({ name: 'all tests', status: 'skipped', message });
  }

  /** Several programs may print one stream each, one after the other. */
  #beginStream(): void {
    this.#leaveTo(0);
    if (this.#checksPlan) this.#checkPlan(this.#level, this.#level.ran > 0);
    this.#level = levelOf('');
  }

  #readPoint(depth: number, text: string): void {
    const inner = this.#moveTo(depth);
    const point = TestPoint.parse(text, this.#level.ran + 1);
    if (point === undefined) return;
    this.#flush();
    this.#level.ran++;
    this.#level.announced = undefined;
    this.#afterPoint = depth * INDENT;
    if (point.opensBlock && depth < DEEPEST) this.#enter(point.name, point);
    else this.#conclude(point, inner);
  }

  #conclude(point: TestPoint, inner: Level | undefined): void {
    const isFailure = point.status === 'failed';
    const isToldAlready = isFailure ? inner?.hasFailure : inner !== undefined && inner.ran > 0;
    this.#level.hasFailure ||= isFailure;
    if (isToldAlready) return;
    this.#flush();
    const name = joined(this.#level.name, point.name);
    this.#last = { point, name, indent: this.#outer.length * INDENT };
  }

  /** Returns the subtest that has ended just inside that depth, if one has. */
  #moveTo(depth: number): Level | undefined {
    while (this.#outer.length < depth) this.#enter(this.#level.announced ?? '');
    return this.#leaveTo(depth);
  }

  #enter(name: string, opener?: TestPoint): void {
    this.#outer.push(this.#level);
    this.#level = levelOf(joined(this.#level.name, name.slice(0, LONGEST_NAME)), opener);
  }

  #leaveTo(depth: number): Level | undefined {
    let inner: Level | undefined;
    for (const outer of this.#outer.slice(depth).reverse()) {
      inner = this.#level;
      this.#checkPlan(inner, false);
      this.#outer.pop();
      this.#level = outer;
      outer.hasFailure ||= inner.hasFailure;
      if (inner.opener) this.#conclude(inner.opener, inner);
    }
    return inner?.opener ? undefined : inner;
  }

  #checkPlan({ name, planned, ran }: Level, isRequired: boolean): void {
    if (planned === ran || (planned === undefined && !isRequired)) return;
    const message =
      planned === undefined
        ? `no plan such as "1..${ran}" was found: the output is cut short, or is not TAP`
        : `planned ${planned} tests, but ran ${ran}`;
    this.#fail(joined(name, 'TAP plan'), message);
  }

  #fail(name: string, message: string): void {
    this.#flush();
    this.#level.hasFailure = true;
    this.#emit({ name, status: 'failed', message });
  }

  #flush(): void {
    if (this.#last) this.#emit(this.#last.point.result(this.#last.name));
    this.#last = undefined;
  }
}

function levelOf(name: string, opener?: TestPoint): Level {
  return { name, planned: undefined, ran: 0, hasFailure: false, announced: undefined, opener };
}

function joined(outer: string, name: string): string {
  return outer && name ? `${outer} > ${name}` : outer || name;
}

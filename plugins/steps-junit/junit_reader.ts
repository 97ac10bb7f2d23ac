import { Excerpt, type NewTestResult, StepFailure, type TestTally } from 'millwright/sdk';

const DEEPEST = 100;
const ROOTS = ['testsuites', 'testsuite'];

type Attributes = Readonly<Record<string, string>>;

interface OpenCase {
  readonly depth: number;
  readonly result: NewTestResult;
  status: NewTestResult['status'];
  readonly message: Excerpt;
}

/** Turns the elements of a JUnit report into results. */
export class JUnitReader {
  readonly #tally: TestTally;
  /** For each open element, its name if it is a suite. */
  readonly #suites: (string | undefined)[] = [];
  #case: OpenCase | undefined;
  /** The open `failure`, `error` or `skipped`. */
  #verdict: { readonly depth: number; readonly title: string; readonly body: Excerpt } | undefined;

  constructor(tally: TestTally) {
    this.#tally = tally;
  }

  open(tag: string, attributes: Attributes): void {
    const element = tag.slice(tag.indexOf(':') + 1);
    const depth = this.#suites.push(element === 'testsuite' ? attributes.name : undefined);
    if (depth > DEEPEST) throw new StepFailure(`is nested over ${DEEPEST} deep`);
    if (depth === 1 && !ROOTS.includes(element)) {
      throw new StepFailure(`is no JUnit report: it begins with <${tag}>, not <testsuite>`);
    }
    const isFailure = element === 'failure' || element === 'error';
    // A suite that could not be set up has its error outside any case.
    if (element === 'testcase' || isFailure) {
      this.#case ??= this.#caseOf(element === 'testcase' ? attributes : {}, depth);
    }
    if (this.#case === undefined || this.#verdict !== undefined) return;
    if (!isFailure && element !== 'skipped') return;
    if (this.#case.status !== 'failed') this.#case.status = isFailure ? 'failed' : 'skipped';
    this.#verdict = { depth, title: attributes.message?.trim() ?? '', body: new Excerpt() };
  }

  text(text: string): void {
    this.#verdict?.body.add(text);
  }

  close(): void {
    const depth = this.#suites.length;
    this.#suites.pop();
    if (this.#verdict?.depth === depth) {
      const { title, body } = this.#verdict;
      const { text } = body;
      if (!text.includes(title)) this.#case?.message.addLine(title);
      this.#case?.message.addLine(text);
      this.#verdict = undefined;
    }
    if (this.#case?.depth !== depth) return;
    const { result, status, message } = this.#case;
    this.#tally.add({ ...result, status, message: message.text });
    this.#case = undefined;
  }

  #caseOf(attributes: Attributes, depth: number): OpenCase {
    const { name, classname, file, line, time, status } = attributes;
    const suite = this.#suites.findLast(Boolean);
    // Node's runner gives every case this class, and tells them apart by their suites.
    const group = (classname === 'test' ? suite : classname || suite)?.trim();
    const own = name?.trim();
    const parts = own === group ? [own] : [group, own];
    const result: NewTestResult = {
      name: parts.filter(Boolean).join('.') || '(unnamed)',
      status: 'passed',
      path: file ?? null,
      line: line ? Number(line) : null,
      duration: time ? secondsOf(time) : null,
    };
    const wasLeftOut = status === 'notrun' || status === 'disabled' || status === 'skipped';
    return { depth, result, status: wasLeftOut ? 'skipped' : 'passed', message: new Excerpt() };
  }
}

/** Some tools write a time in their locale. Beside a point, a comma groups thousands. */
function secondsOf(time: string): number {
  const isCommaDecimal = time.lastIndexOf(',') > time.lastIndexOf('.');
  return Number(
    isCommaDecimal ? time.replaceAll('.', '').replace(',', '.') : time.replaceAll(',', ''),
  );
}

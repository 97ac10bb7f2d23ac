import {
  Excerpt,
  type LineReader,
  type NewTestResult,
  type TestCounts,
  type TestTally,
} from 'millwright/sdk';
import { TapReader } from './tap_reader.ts';

const FILE = /^(?:\[[\d:]+\] )?(?!(?:not )?ok\b)([^\s#].{0,500}?\.\w{1,8}) \.{2,}(?: (.*))?$/;
/** Test::Harness 2 left out the ending and the space. */
const OLD_FILE = /^(t\/[^\s.]{1,500})\.{2,}(.*)$/;
const PASSED = /^ok(?:\s+([\d.]+) (m?s)(?: \(.*)?)?$/;
const FAILED =
  /^(?:Dubious, |dubious$|Failed \d+\/\d+ subtests|FAILED tests? |No subtests run|All \d+ subtests passed)/;

interface OpenFile {
  readonly path: string;
  readonly tap: TapReader;
  readonly message: Excerpt;
  /** The statuses of its points, which only a verbose harness shows. */
  readonly seen: Set<NewTestResult['status']>;
  status: NewTestResult['status'] | undefined;
  duration: number | null;
}

/** Reads the output of `prove` or `make test`: a result for each point if shown, else for each file. */
export class HarnessReader implements LineReader {
  /** Whether the harness has said that the run failed. */
  hasFailed = false;
  readonly #tally: TestTally;
  #file: OpenFile | undefined;
  #total: number | undefined;
  #failed = 0;

  constructor(tally: TestTally) {
    this.#tally = tally;
  }

  /** The harness's own count of test points, once it has given one. */
  get counts(): TestCounts | undefined {
    if (this.#total === undefined) return undefined;
    return { passed: Math.max(0, this.#total - this.#failed), failed: this.#failed, skipped: 0 };
  }

  read(line: string): void {
    if (this.#readSummary(line)) {
      this.end();
      return;
    }
    const [, path, rest = ''] = FILE.exec(line) ?? OLD_FILE.exec(line) ?? [];
    if (path !== undefined) this.#begin(path);
    if (this.#file) this.#readInFile(this.#file, (path === undefined ? line : rest).trimEnd());
  }

  end(): void {
    if (this.#file === undefined) return;
    const { path, tap, seen, message, duration, status: said } = this.#file;
    this.#file = undefined;
    tap.end();
    const status = said ?? 'failed';
    if (said === undefined) message.addLine('The harness gave no verdict on this file.');
    if (status === 'failed' ? seen.has('failed') : seen.size > 0) return;
    this.#tally.add({ name: path, path, status, message: message.text, duration });
  }

  #readSummary(line: string): boolean {
    const [, total] = /^Files=\d+, Tests=(\d+)/.exec(line) ?? [];
    const [, failed] = /\(Wstat: .{1,100} Tests: \d+ Failed: (\d+)\)$/.exec(line) ?? [];
    const old = /^Failed \d+\/\d+ test scripts.{1,40}? (\d+)\/(\d+) subtests failed/.exec(line);
    const points = total ?? old?.[2];
    if (points !== undefined) this.#total = (this.#total ?? 0) + Number(points);
    this.#failed += Number(failed ?? old?.[1] ?? 0);
    this.hasFailed ||= this.#failed > 0 || line.startsWith('Result: FAIL');
    return (
      points !== undefined ||
      /^(?:Test Summary Report|All tests successful|Failed Test )/.test(line)
    );
  }

  #begin(path: string): void {
    this.end();
    const seen = new Set<NewTestResult['status']>();
    const tap = new TapReader((result) => {
      seen.add(result.status);
      this.#tally.add({ ...result, name: `${path} > ${result.name}`, path });
    }, false);
    this.#file = { path, tap, seen, message: new Excerpt(), status: undefined, duration: null };
  }

  #readInFile(file: OpenFile, text: string): void {
    const passed = PASSED.exec(text);
    if (passed) {
      file.status ??= 'passed';
      if (passed[1]) file.duration = Number(passed[1]) / (passed[2] === 'ms' ? 1000 : 1);
    } else if (FAILED.test(text)) {
      file.status = 'failed';
      file.message.addLine(text);
    } else if (file.status === undefined && /^skipped\b/.test(text)) {
      file.status = 'skipped';
      file.message.addLine(text.replace(/^skipped:? ?/, ''));
    } else {
      file.tap.read(text);
    }
  }
}

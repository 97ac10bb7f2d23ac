import type { LineReader, NewTestResult, TestTally } from 'millwright/sdk';
import { Details } from './details.ts';

const STATUSES = new Map<string, NewTestResult['status']>([
  ['success', 'passed'],
  ['successful', 'passed'],
  ['failure', 'failed'],
  ['error', 'failed'],
  ['uxsuccess', 'failed'],
  ['skip', 'skipped'],
  ['xfail', 'skipped'],
]);

/** How a packet of version 2 begins, once a log has taken it for UTF-8. */
const PACKET = /^\uFFFD[(-+]/;

/** Reads version 1 of subunit. Lines that are no part of it are passed over. */
export class TextReader implements LineReader {
  readonly #tally: TestTally;
  #now = Number.NaN;
  #running: { readonly name: string; readonly since: number } | undefined;
  #ending: { readonly result: NewTestResult; readonly details: Details } | undefined;
  #sawPacket = false;

  constructor(tally: TestTally) {
    this.#tally = tally;
  }

  read(line: string): void {
    if (this.#ending !== undefined) {
      if (!this.#ending.details.read(line)) this.#endDetails();
      return;
    }
    this.#sawPacket ||= PACKET.test(line);
    const [, keyword = '', rest = ''] = /^([a-z]{4,10}):? (.*)$/s.exec(line.trimEnd()) ?? [];
    const status = STATUSES.get(keyword);
    if (keyword === 'time') this.#now = Date.parse(rest.replace(' ', 'T')) / 1000;
    else if (status !== undefined) this.#readOutcome(status, rest);
    else if (keyword === 'test' || keyword === 'testing') {
      // Without its colon, such a line within a test is more likely that test's own output.
      if (this.#running !== undefined && line[keyword.length] !== ':') return;
      this.#abandon();
      this.#running = { name: rest, since: this.#now };
    }
  }

  end(): void {
    this.#endDetails();
    this.#abandon();
    if (!this.#sawPacket || this.#tally.total > 0) return;
    this.#tally.add({
      name: 'subunit version 2 on standard output',
      status: 'failed',
      message: 'A log holds text only. Send the stream to a file, and name that in `files`.',
    });
  }

  #readOutcome(status: NewTestResult['status'], rest: string): void {
    if (this.#running === undefined || !rest.startsWith(this.#running.name)) return;
    const { name, since } = this.#running;
    const opening = rest.slice(name.length);
    if (!['', ' [', ' [ multipart'].includes(opening)) return;
    this.#running = undefined;
    const result = { name, status, duration: this.#now - since };
    if (opening === '') this.#tally.add(result);
    else this.#ending = { result, details: new Details(opening !== ' [') };
  }

  #endDetails(): void {
    if (this.#ending === undefined) return;
    this.#tally.add({ ...this.#ending.result, message: this.#ending.details.message.text });
    this.#ending = undefined;
  }

  #abandon(): void {
    if (this.#running === undefined) return;
    const { name } = this.#running;
    this.#tally.add({ name, status: 'failed', message: 'The test began, and never ended.' });
    this.#running = undefined;
  }
}

import { deferred } from '../plugin/waiting.ts';
import { encodeFrame, type Frame, LONGEST_PAYLOAD } from './frames.ts';
import { ProtocolError } from './messages.ts';

/** How much of a transfer may be on its way, or unread. */
export const TRANSFER_WINDOW = 2 * 1024 * 1024;

/** Tiny frames count as this much, so that the window bounds their number too. */
const LEAST_COST = 4096;

const costOf = (payload: Uint8Array): number => Math.max(LEAST_COST, payload.length);

/** The sending end of a transfer. */
export class Outflow {
  #room = TRANSFER_WINDOW;
  #changed = deferred<void>();
  #failure: Error | undefined;

  /** Sends all of the content, as fast as credit comes. Rejects after `fail`. */
  async send(
    call: number,
    content: AsyncIterable<Uint8Array>,
    sendFrame: (message: Buffer) => void,
  ): Promise<void> {
    let position = 0;
    for await (const chunk of content) {
      for (let start = 0; start < chunk.length; start += LONGEST_PAYLOAD) {
        const payload = chunk.subarray(start, start + LONGEST_PAYLOAD);
        while (this.#room < costOf(payload) && this.#failure === undefined) {
          this.#changed = deferred();
          await this.#changed.promise;
        }
        if (this.#failure !== undefined) throw this.#failure;
        this.#room -= costOf(payload);
        sendFrame(encodeFrame(call, position, payload));
        position += payload.length;
      }
    }
  }

  credit(bytes: number): void {
    this.#room += bytes;
    if (this.#room > TRANSFER_WINDOW) throw new ProtocolError('credit for more than was sent');
    this.#changed.resolve();
  }

  fail(error: Error): void {
    this.#failure ??= error;
    this.#changed.resolve();
  }
}

/** The receiving end of a transfer. It gives credit as its content is read. */
export class Inflow implements AsyncIterable<Uint8Array> {
  readonly #giveCredit: (bytes: number) => void;
  readonly #unread: Buffer[] = [];
  #position = 0;
  #room = TRANSFER_WINDOW;
  #changed = deferred<void>();
  #ending: 'finished' | Error | undefined;

  constructor(giveCredit: (bytes: number) => void) {
    this.#giveCredit = giveCredit;
  }

  receive({ position, payload }: Frame): void {
    if (position !== this.#position) throw new ProtocolError('a transfer skipped or repeated data');
    this.#position += payload.length;
    this.#room -= costOf(payload);
    if (this.#room < 0) throw new ProtocolError('a transfer overran its window');
    this.#unread.push(payload);
    this.#changed.resolve();
  }

  finish(): void {
    this.#ending ??= 'finished';
    this.#changed.resolve();
  }

  fail(error: Error): void {
    this.#ending ??= error;
    this.#changed.resolve();
  }

  async *[Symbol.asyncIterator](): AsyncIterator<Uint8Array> {
    let owed = 0;
    for (;;) {
      if (this.#ending instanceof Error) throw this.#ending;
      const payload = this.#unread.shift();
      if (payload === undefined) {
        if (this.#ending === 'finished') return;
        this.#changed = deferred();
        await this.#changed.promise;
        continue;
      }
      yield payload;
      owed += costOf(payload);
      if (owed < TRANSFER_WINDOW / 4) continue;
      this.#room += owed;
      this.#giveCredit(owed);
      owed = 0;
    }
  }
}

import { type Channel, deferred, z } from 'millwright/sdk';
import { ProtocolError } from 'millwright/sdk/protocol';
import { ExactText } from './exact_text.ts';
import { checked, type Message } from './parse_message.ts';

const LONGEST_CAUSE = 1000;
const MOST_CHANNELS = 1000;

/** Text, with the places and times of its lines. */
const lines = z.tuple([z.string()], z.unknown());
const linesOfFile = z.tuple([z.string().max(20), lines]);
const status = z.int().nullable();
const numbers = z.array(z.number()).min(10);
const names = z.array(z.string());

/** Takes what a command sends while it runs. The worker waits for the answer to a transfer's part. */
export interface Listener {
  onText?(channel: Channel, text: string): void;
  onWrite?(bytes: Uint8Array): Promise<void>;
  /** No bytes mean the end. It must not reject. */
  onRead?(length: number): Promise<Uint8Array>;
}

/** What a command has reported by its end. */
export interface Ending {
  rc: number | null;
  /** What the worker said went wrong, if anything did. */
  cause: string;
  /** As Python's `os.stat` gives it. */
  stat?: number[];
  files?: string[];
}

/** A command that a worker has been asked to run. */
export class RemoteCommand {
  readonly ended = deferred<Ending>();
  readonly #listener: Listener;
  readonly #texts = new Map<Channel, ExactText>();
  readonly #report: Omit<Ending, 'cause'> = { rc: null };
  readonly #said = { stderr: '', header: '' };
  #isAnswering = false;

  constructor(listener: Listener) {
    this.#listener = listener;
  }

  /** Returns the answer, if there is one to wait for. A `ProtocolError` is thrown at once. */
  take(message: Exclude<Message, { op: 'response' }>): Promise<unknown> | undefined {
    const { onWrite, onRead } = this.#listener;
    if (message.op === 'update') for (const update of message.args) this.#update(...update);
    else if (message.op === 'complete') this.complete(message.args);
    else if ('args' in message) return this.#answer(onWrite, message.args);
    else if ('length' in message) return this.#answer(onRead, message.length);
    return undefined;
  }

  /** `failure` is an exception as Twisted prints it. */
  complete(failure: string | null): void {
    const exception = failure
      ?.split('\n', 1)[0]
      ?.replace(/^\[Failure instance: Traceback[^<]{0,200}<class '[\w.]+'>: /, '');
    const said = exception || this.#said.stderr || this.#said.header;
    const cause = said.slice(0, LONGEST_CAUSE).trim() || 'the worker gave no answer';
    this.ended.resolve({ ...this.#report, cause });
  }

  #answer<Given>(
    answer: ((given: Given) => Promise<unknown>) | undefined,
    given: Given,
  ): Promise<unknown> {
    if (answer === undefined) throw new ProtocolError('a transfer that nobody asked for');
    if (this.#isAnswering) throw new ProtocolError('a transfer did not wait for its answer');
    this.#isAnswering = true;
    return answer(given).finally(() => {
      this.#isAnswering = false;
    });
  }

  #update(key: string, value: unknown): void {
    if (key === 'stdout' || key === 'stderr' || key === 'header') {
      this.#hear(key, checked(lines, value)[0]);
    } else if (key === 'log') {
      const [name, [text]] = checked(linesOfFile, value);
      this.#hear(`file:${name}`, text);
    } else if (key === 'rc') this.#report.rc = checked(status, value);
    else if (key === 'stat') this.#report.stat = checked(numbers, value);
    else if (key === 'files') this.#report.files = checked(names, value);
  }

  #hear(channel: Channel, piece: string): void {
    const exact = this.#texts.get(channel) ?? new ExactText();
    if (this.#texts.set(channel, exact).size > MOST_CHANNELS) {
      throw new ProtocolError(`a command has more than ${MOST_CHANNELS} logs`);
    }
    const text = exact.push(piece);
    if (this.#listener.onText !== undefined) this.#listener.onText(channel, text);
    else if (channel === 'stderr' || channel === 'header') {
      this.#said[channel] = (this.#said[channel] + text).slice(0, LONGEST_CAUSE);
    }
  }
}

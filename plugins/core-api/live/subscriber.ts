import { HttpError } from 'millwright/sdk';

const MAX_PATHS = 1000;
const MAX_PATH_LENGTH = 1000;

/** Unsent bytes beyond which a subscriber is dropped. */
export const MAX_BACKLOG = 4 * 1024 * 1024;

/** One connection's way to its client. */
interface Channel {
  /** `message` is JSON. */
  send(key: readonly string[], message: string): void;
  /** Sends something harmless, so that proxies keep the connection and a dead one is noticed. */
  beat(): void;
  /** How many bytes wait to be sent. */
  backlog(): number;
  cut(): void;
}

/** A client of live events, and the paths, such as `builds/*\/finished`, that it asked for. */
export class Subscriber {
  readonly channel: Channel;
  readonly #patterns = new Map<string, readonly string[]>();

  constructor(channel: Channel) {
    this.channel = channel;
  }

  add(path: string): void {
    if (path.length > MAX_PATH_LENGTH || this.#patterns.size >= MAX_PATHS) {
      const limits = `at most ${MAX_PATHS} paths of ${MAX_PATH_LENGTH} characters`;
      throw new HttpError(400, `a subscriber has ${limits}`);
    }
    this.#patterns.set(path, path.split('/'));
  }

  /** Returns false if it had not asked for the path. */
  remove(path: string): boolean {
    return this.#patterns.delete(path);
  }

  /** A `*`, on either side, matches any one part. */
  wants(key: readonly string[]): boolean {
    const fits = (part: string, at: number): boolean =>
      part === '*' || key[at] === '*' || part === key[at];
    for (const pattern of this.#patterns.values()) {
      if (pattern.length === key.length && pattern.every(fits)) return true;
    }
    return false;
  }
}

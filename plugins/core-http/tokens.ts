import { createHash, timingSafeEqual } from 'node:crypto';
import type { Caller } from 'millwright/sdk';

/** A bearer token, and whose it is. */
export interface Grant extends Caller {
  readonly token: string;
}

const digestOf = (token: string): Buffer => createHash('sha256').update(token.trim()).digest();

/** The bearer tokens in force. */
export class Tokens {
  #known: readonly { readonly digest: Buffer; readonly caller: Caller }[] = [];

  replace(grants: readonly Grant[]): void {
    this.#known = grants.map(({ token, ...caller }) => ({ digest: digestOf(token), caller }));
  }

  /** Compares digests, and all of them, so that the time taken tells nothing of any token. */
  callerOf(authorization: string): Caller | undefined {
    const token = /^Bearer +(\S.*)$/i.exec(authorization)?.[1];
    if (token === undefined) return undefined;
    const digest = digestOf(token);
    return this.#known.filter((it) => timingSafeEqual(it.digest, digest))[0]?.caller;
  }
}

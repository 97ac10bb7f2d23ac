import { createHash, timingSafeEqual } from 'node:crypto';
import { type Caller, messageOf, type Secrets, type Self, type Unrendered } from 'millwright/sdk';

/** A bearer token, and whose it is. */
export interface Grant extends Caller {
  readonly token: string | Unrendered<string>;
}

interface Known {
  readonly digest: Buffer;
  readonly caller: Caller;
}

const digestOf = (token: string): Buffer => createHash('sha256').update(token.trim()).digest();

/** The bearer tokens in force. */
export class Tokens {
  readonly #self: Self<unknown>;
  readonly #secrets: Secrets;
  #known: Promise<readonly Known[]> = Promise.resolve([]);

  constructor(self: Self<unknown>, secrets: Secrets) {
    this.#self = self;
    this.#secrets = secrets;
  }

  /** Call it once the secrets providers run. A token that cannot be read lets nobody in. */
  replace(grants: readonly Grant[]): void {
    const problems: string[] = [];
    const reading = grants.map(async ({ token, ...caller }): Promise<Known[]> => {
      try {
        return [{ digest: digestOf(await this.#secrets.render(token)), caller }];
      } catch (error) {
        problems.push(`the token of ${caller.name} is not accepted: ${messageOf(error)}`);
        return [];
      }
    });
    this.#known = Promise.all(reading).then((known) => {
      this.#self.setProblem(problems.join('\n') || undefined);
      return known.flat();
    });
  }

  /** Compares digests, and all of them, so that the time taken tells nothing of any token. */
  async callerOf(authorization: string): Promise<Caller | undefined> {
    const token = /^Bearer +(\S.*)$/i.exec(authorization)?.[1];
    if (token === undefined) return undefined;
    const digest = digestOf(token);
    return (await this.#known).filter((it) => timingSafeEqual(it.digest, digest))[0]?.caller;
  }
}

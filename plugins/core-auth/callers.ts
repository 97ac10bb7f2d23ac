import {
  type AuthProvider,
  type Caller,
  HttpError,
  type Person,
  printable,
  TOKEN_PROVIDER,
  UserError,
  type Visit,
  withDeadline,
} from 'millwright/sdk';
import type { Context } from './context.ts';
import type { Identity } from './roles.ts';
import type { Session } from './sessions.ts';

const LONGEST_NAME = 200;
const MOST_GROUPS = 2000;

/** Finds out from the providers and the rules, as they are now, who someone is. */
export class Callers {
  readonly #context: Context;

  constructor(context: Context) {
    this.#context = context;
  }

  /** Calls a provider. Why it failed is for the log, unless it says so with an `HttpError`. */
  async ask<Value>(provider: string, call: () => Promise<Value>): Promise<Value> {
    const { clock, site, self } = this.#context;
    try {
      return await withDeadline(clock, site.callbackTimeout, 'the call', call);
    } catch (error) {
      if (error instanceof HttpError) throw error;
      self.log.error(`the provider ${provider} failed`, error);
      throw new HttpError(502, `signing in with ${provider} failed; the master's log has more`);
    }
  }

  /** Whom a provider vouches for, with a role. Throws a 403 if no rule gives them one. */
  admit(provider: string, person: Person): Caller {
    const who = identityOf(provider, person);
    const caller = this.#context.callerOf(who);
    if (caller !== undefined) return caller;
    throw new HttpError(
      403,
      `${who.name} has no role here. An admin can give one in www.auth.roles.`,
    );
  }

  async behindProxy({ headers, isFromProxy }: Visit): Promise<Caller | undefined> {
    for (const [name, provider] of isFromProxy ? this.#context.providers : []) {
      if (provider.kind !== 'proxy') continue;
      const person = await this.ask(name, () => provider.identify(headers));
      if (person !== undefined) return this.#context.callerOf(identityOf(name, person));
    }
    return undefined;
  }

  /** A session is worth no more than the token, password, provider and rule that it rests on. */
  async of({ who, wasOpenedWith }: Session): Promise<Caller | undefined> {
    const { http, providers, callerOf } = this.#context;
    if (who.provider === TOKEN_PROVIDER) {
      return (await http.tokens()).find(({ digest }) => wasOpenedWith(digest))?.caller;
    }
    const provider = providers.get(who.provider);
    const stamp = provider && (await this.stampOf(who, provider));
    return stamp !== undefined && wasOpenedWith(stamp) ? callerOf(who) : undefined;
  }

  async stampOf(
    who: Pick<Identity, 'name' | 'provider'>,
    provider: AuthProvider,
  ): Promise<string | undefined> {
    if (provider.kind !== 'password' || provider.stampOf === undefined) return provider.kind;
    return this.ask(who.provider, async () => provider.stampOf?.(who.name));
  }
}

/** A name goes into logs, reasons and mail, and one that was cut or cleaned might be another's. */
function identityOf(provider: string, { name, groups = [] }: Person): Identity {
  if (name === '' || name.length > LONGEST_NAME || printable(name) !== name) {
    throw new UserError(`a user's name must be 1 to ${LONGEST_NAME} printable characters`);
  }
  if (groups.length > MOST_GROUPS) throw new UserError(`${name} is in over ${MOST_GROUPS} groups`);
  return { name, provider, groups };
}

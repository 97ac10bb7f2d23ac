import type { z } from 'zod';
import type { Visit } from '../http/mod.ts';
import {
  type ComponentBasics,
  defineComponent,
  defineKind,
  type Factory,
  type Needs,
  type Provided,
  type Self,
  token,
} from '../plugin/mod.ts';

/** Whom a provider vouches for. The rules in `www.auth.roles` say what they may do. */
export interface Person {
  readonly name: string;
  readonly groups?: readonly string[];
}

interface ProviderBasics {
  /** Whether names of users and groups that differ only in case are the same. */
  readonly ignoresCase?: boolean;
}

/** Checks a name and a password. The master limits the failures. */
export interface PasswordProvider extends ProviderBasics {
  readonly kind: 'password';
  verify(username: string, password: string): Promise<Person | undefined>;
  /** Text that changes with a user's password. When it does, or is gone, their sessions end. */
  stampOf?(name: string): Promise<string | undefined>;
}

/** One sign-in at another site. The values are random, and the same in both of its halves. */
export interface SignInAttempt {
  /** Where the other site sends the browser back to. */
  readonly redirectUri: string;
  /** The master has checked it by the time that it calls `finish`. */
  readonly state: string;
  readonly nonce: string;
  /** For PKCE, with the method S256. */
  readonly codeVerifier: string;
  readonly codeChallenge: string;
}

/** Sends the browser to another site, which sends it back with a proof. */
export interface RedirectProvider extends ProviderBasics {
  readonly kind: 'redirect';
  /** The address to send the browser to. */
  begin(attempt: SignInAttempt): Promise<URL>;
  /** Takes the query that the browser came back with. The user sees an `HttpError`'s message. */
  finish(attempt: SignInAttempt, answer: URLSearchParams): Promise<Person>;
}

/** Reads the user from each request. It is asked only about those from a trusted proxy. */
export interface ProxyProvider extends ProviderBasics {
  readonly kind: 'proxy';
  identify(headers: Visit['headers']): Promise<Person | undefined>;
}

/** A way to sign in. */
export type AuthProvider = PasswordProvider | RedirectProvider | ProxyProvider;

/** The kind of the entries of `www.auth.providers`. */
export const AuthProviderKind = defineKind('auth provider');

/** Sign-in. `defineAuthProvider` calls it. */
export const Auth = token<{
  /** Offers a provider under its owner's name, until that stops. */
  offer(owner: Self<unknown>, provider: AuthProvider): void;
}>('auth');

/**
 * Defines a way to sign in. It goes by its `name` option, or else by its type.
 *
 * @example
 * export const BadgeAuth = defineAuthProvider({
 *   type: 'BadgeAuth',
 *   options: z.object({ server: z.url() }),
 *   create: (self) => ({
 *     kind: 'password',
 *     verify: async (name, pin) => ((await isValid(self.options.server, name, pin)) ? { name } : undefined),
 *   }),
 * });
 */
export function defineAuthProvider<
  Schema extends z.ZodObject,
  Wanted extends Needs = Record<never, never>,
>({
  create,
  ...basics
}: ComponentBasics<Schema, Wanted> & {
  /** A throw refuses the configuration. Secrets may not be readable yet: read them when they are used. */
  create(
    self: Self<z.output<Schema>>,
    needs: Provided<Wanted>,
  ): AuthProvider | Promise<AuthProvider>;
}): Factory<z.input<Schema>> {
  return defineComponent({
    ...basics,
    kind: AuthProviderKind,
    kindNeeds: { auth: Auth },
    create: (self, needs, { auth }) => ({
      start: async () => auth.offer(self, await create(self, needs)),
    }),
  });
}

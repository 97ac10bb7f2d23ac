import type { AuthProvider, Caller, Clock, Http, Self, Site, Store } from 'millwright/sdk';
import type { Identity } from './roles.ts';
import type { Options, Rule } from './settings.ts';

/** What the parts of sign-in share. */
export interface Context {
  readonly self: Self<Options>;
  readonly clock: Clock;
  readonly http: Http;
  readonly site: Site;
  readonly store: Store;
  readonly providers: ReadonlyMap<string, AuthProvider>;
  rulesOf(who: Identity): Rule[];
  /** Someone with their role, or nothing if no rule is for them. */
  callerOf(who: Identity): Caller | undefined;
}

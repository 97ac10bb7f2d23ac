import { token } from '../plugin/mod.ts';

/** The secrets that `secretsProviders` hold. */
export interface Secrets {
  /**
   * A secret's value. Throws a `UserError` that names it if no provider has it, or if it is wanted
   * for a stranger's code and the configuration does not allow that.
   */
  get(name: string, use?: { readonly untrusted: boolean }): Promise<string>;
}

/** The secrets. */
export const Secrets = token<Secrets>('secrets');

import { Clock, defineAuthProvider, Secrets } from 'millwright/sdk';
import { options } from './options.ts';
import type { RelyingParty } from './relying_party.ts';

/** Seconds after which the issuer's description and the secret are read again. */
const FRESH_FOR = 3600;

export const OpenIDConnectAuth = defineAuthProvider({
  type: 'OpenIDConnectAuth',
  options,
  needs: { clock: Clock, secrets: Secrets },
  create(self, { clock, secrets }) {
    let known: { readonly party: Promise<RelyingParty>; readonly until: number } | undefined;

    async function discover(): Promise<RelyingParty> {
      try {
        const { RelyingParty } = await import('./relying_party.ts');
        const { clientSecret } = self.options;
        return await RelyingParty.of(
          self.options,
          clientSecret && (await secrets.render(clientSecret)),
        );
      } catch (error) {
        known = undefined;
        throw error;
      }
    }

    // Not at the start: a provider that is down must not keep the master from building.
    function party(): Promise<RelyingParty> {
      if (known === undefined || known.until <= clock.now()) {
        known = { party: discover(), until: clock.now() + FRESH_FOR };
      }
      return known.party;
    }

    return {
      kind: 'redirect',
      begin: async (attempt) => (await party()).begin(attempt),
      finish: async (attempt, answer) => (await party()).finish(attempt, answer),
    };
  },
});

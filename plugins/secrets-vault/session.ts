import { type Secrets, UserError, z } from 'millwright/sdk';
import { type Answer, callVault, describeAnswer, type VaultLink } from './call_vault.ts';

const login = z.object({
  auth: z.object({ client_token: z.string(), lease_duration: z.number() }),
});

/** The part of a token's lease for which it is used. */
const USED_SHARE = 0.9;

interface Grant {
  readonly token: string;
  readonly until: number;
}

/** Reads from Vault with a token, which it gets anew when that has expired or is refused. */
export class Session {
  readonly #link: VaultLink;
  readonly #secrets: Secrets;
  #grant: Grant | undefined;
  #signingIn: Promise<Grant> | undefined;

  constructor(link: VaultLink, secrets: Secrets) {
    this.#link = link;
    this.#secrets = secrets;
  }

  async read(path: string): Promise<Answer> {
    const kept = this.#grant;
    if (kept !== undefined && this.#link.clock.now() < kept.until) {
      const answer = await callVault(this.#link, { path, token: kept.token });
      if (answer.status !== 403) return answer;
    }
    // Shared, so that many builds make one login, and a credential that is said to lie in this
    // very Vault runs into the deadline of its look-up instead of recurring without end.
    this.#signingIn ??= Promise.resolve()
      .then(() => this.#signIn())
      .finally(() => {
        this.#signingIn = undefined;
      });
    this.#grant = await this.#signingIn;
    return callVault(this.#link, { path, token: this.#grant.token });
  }

  async #signIn(): Promise<Grant> {
    const { options, clock } = this.#link;
    const { authenticator } = options;
    if (authenticator.type === 'VaultAuthenticatorToken') {
      // It is read at each use, since a Vault agent may replace the file that holds it.
      return { token: fitForHeader(await this.#secrets.render(authenticator.token)), until: 0 };
    }
    const body = {
      role_id: (await this.#secrets.render(authenticator.roleId)).trim(),
      secret_id: (await this.#secrets.render(authenticator.secretId)).trim(),
    };
    const answer = await callVault(this.#link, { path: `auth/${authenticator.mount}/login`, body });
    const auth = login.safeParse(answer.body).data?.auth;
    if (auth === undefined)
      throw new UserError(`the AppRole login failed. ${describeAnswer(answer)}`);
    const lease = auth.lease_duration || Number.POSITIVE_INFINITY;
    return { token: fitForHeader(auth.client_token), until: clock.now() + lease * USED_SHARE };
  }
}

/** The error of `fetch` for an invalid header would quote it. */
function fitForHeader(token: string): string {
  if (/^[!-~]+$/.test(token.trim())) return token.trim();
  throw new UserError("Vault's token must be one word of ASCII characters");
}

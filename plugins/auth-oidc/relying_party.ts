import { messageOf, type Person, printable, type SignInAttempt, UserError } from 'millwright/sdk';
import * as client from 'openid-client';
import type { Options } from './options.ts';
import { claimIn, personOf } from './person_of.ts';

/** The master's side of the authorization code flow. */
export class RelyingParty {
  readonly #options: Options;
  readonly #config: client.Configuration;

  private constructor(options: Options, config: client.Configuration) {
    this.#options = options;
    this.#config = config;
  }

  static async of(options: Options, secret: string | undefined): Promise<RelyingParty> {
    const issuer = new URL(options.issuer);
    const send =
      options.clientAuth === 'basic' ? client.ClientSecretBasic : client.ClientSecretPost;
    const proof = secret === undefined ? client.None() : send(secret);
    const execute = issuer.protocol === 'http:' ? [client.allowInsecureRequests] : [];
    const config = await client
      .discovery(issuer, options.clientId, undefined, proof, { execute })
      .catch(explain(`cannot read the description of ${options.issuer}`));
    return new RelyingParty(options, config);
  }

  begin({ redirectUri, state, nonce, codeChallenge }: SignInAttempt): URL {
    return client.buildAuthorizationUrl(this.#config, {
      redirect_uri: redirectUri,
      scope: [...new Set(['openid', ...this.#options.scopes])].join(' '),
      state,
      nonce,
      code_challenge: codeChallenge,
      code_challenge_method: 'S256',
    });
  }

  async finish(attempt: SignInAttempt, answer: URLSearchParams): Promise<Person> {
    const tokens = await client
      .authorizationCodeGrant(this.#config, new URL(`${attempt.redirectUri}?${answer}`), {
        pkceCodeVerifier: attempt.codeVerifier,
        expectedState: attempt.state,
        expectedNonce: attempt.nonce,
      })
      .catch(explain('the code was not exchanged for a valid ID token'));
    const claims = tokens.claims();
    if (claims === undefined) throw new UserError('the provider sent no ID token');
    const { usernameClaim, groupsClaim } = this.#options;
    const isWhole = [usernameClaim, groupsClaim].every((it) => claimIn(claims, it) !== undefined);
    if (isWhole || this.#config.serverMetadata().userinfo_endpoint === undefined) {
      return personOf([claims], this.#options);
    }
    const info = await client
      .fetchUserInfo(this.#config, tokens.access_token, claims.sub)
      .catch(explain("cannot read the user's details"));
    return personOf([claims, info], this.#options);
  }
}

/** The library's errors keep what matters in `error` or in their cause. */
function explain(what: string): (error: unknown) => never {
  return (error) => {
    const parts = [what, messageOf(error)];
    if (error instanceof client.ResponseBodyError)
      parts.push(error.error, error.error_description ?? '');
    else if (error instanceof client.WWWAuthenticateChallengeError) {
      parts.push(error.cause[0]?.parameters.error ?? '');
    } else if (error instanceof Error && error.cause instanceof Error)
      parts.push(error.cause.message);
    throw new UserError(printable(parts.filter(Boolean).join(': ').slice(0, 1000)));
  };
}

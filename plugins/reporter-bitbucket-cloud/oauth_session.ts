import { type Clock, type HttpDelivery, type Sender, TryLater, z } from 'millwright/sdk';

/** A token is not used in its last seconds, lest it expire on the way. */
const MARGIN = 60;

const grant = z.object({ access_token: z.string().min(1), expires_in: z.number().default(3600) });

type Credential = Parameters<Sender['credential']>[0];

interface Consumer {
  readonly oauthUrl: string;
  readonly oauthKey: Credential;
  readonly oauthSecret: Credential;
}

/** Sends requests with an access token, which it gets by the client-credentials grant and keeps. */
export class OAuthSession {
  readonly #clock: Clock;
  #access: { readonly token: string; readonly goodUntil: number } | undefined;

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  forget(): void {
    this.#access = undefined;
  }

  async send(delivery: HttpDelivery, consumer: Consumer, sender: Sender): Promise<void> {
    const kept = (this.#access?.goodUntil ?? 0) > this.#clock.now() ? this.#access : undefined;
    this.#access = kept ?? (await this.#logIn(consumer, sender));
    const { status } = await sender.http({
      ...delivery,
      headers: { authorization: `Bearer ${await sender.credential(this.#access.token)}` },
      // A token can be revoked early. Only the refusal of a fresh one is final.
      judge: (answer) => (kept && answer.status === 401 ? { kind: 'delivered' } : undefined),
    });
    if (status !== 401) return;
    this.forget();
    await this.send(delivery, consumer, sender);
  }

  async #logIn({ oauthUrl, oauthKey, oauthSecret }: Consumer, sender: Sender) {
    const { body } = await sender.http({
      url: oauthUrl,
      basicAuth: [await sender.credential(oauthKey), await sender.credential(oauthSecret)],
      form: { grant_type: 'client_credentials' },
    });
    try {
      const { access_token: token, expires_in: lifetime } = grant.parse(JSON.parse(body));
      return { token, goodUntil: this.#clock.now() + lifetime - MARGIN };
    } catch {
      // The parser's own message would quote the answer.
      throw new TryLater('the answer from oauthUrl holds no access token', { holdsAll: true });
    }
  }
}

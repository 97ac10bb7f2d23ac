import { type Clock, fingerprint, type Sender } from 'millwright/sdk';
import { createTransport, type SendMailOptions, type Transporter } from 'nodemailer';
import type { MailOptions } from './mail_options.ts';

const IDLE_SECONDS = 5;

/** One connection to the relay, kept while mails follow each other, to spare a burst its handshakes. */
export class RelayConnection {
  readonly #clock: Clock;
  #open: { readonly settings: string; readonly transport: Transporter } | undefined;
  #cancelClosing = (): void => {};

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  async send(mail: SendMailOptions, options: MailOptions, sender: Sender): Promise<unknown> {
    const settings = await settingsOf(options, sender);
    sender.signal.throwIfAborted();
    this.#cancelClosing();
    if (this.#open?.settings !== fingerprint(settings)) this.close();
    this.#open ??= { settings: fingerprint(settings), transport: createTransport(settings) };
    try {
      const outcome = await this.#open.transport.sendMail({ ...mail, signal: sender.signal });
      this.#cancelClosing = this.#clock.after(IDLE_SECONDS, () => this.close());
      return outcome;
    } catch (error) {
      this.close();
      throw error;
    }
  }

  close(): void {
    this.#cancelClosing();
    this.#open?.transport.close();
    this.#open = undefined;
  }
}

async function settingsOf(options: MailOptions, sender: Sender) {
  const { relayHost, smtpPort, useTls, useSmtps, ca, verify, smtpUser, smtpPassword } = options;
  const auth = smtpUser &&
    smtpPassword && {
      user: await sender.credential(smtpUser),
      pass: await sender.credential(smtpPassword),
    };
  return {
    host: relayHost,
    port: smtpPort ?? (useSmtps ? 465 : 25),
    secure: useSmtps,
    requireTLS: useTls,
    // TLS that nobody insisted on is better than none, whoever signed the relay's certificate.
    tls: { rejectUnauthorized: verify && (useTls || useSmtps), ...(ca && { ca }) },
    ...(auth && { auth }),
    pool: true as const,
    maxConnections: 1,
    maxRequeues: 0,
    disableFileAccess: true,
    disableUrlAccess: true,
  };
}

import { domainToASCII } from 'node:url';
import { codeOf, messageOf, ReportRefused, type Sender, TryLater, z } from 'millwright/sdk';
import type { SendMailOptions } from 'nodemailer';
import type { MailOptions } from './mail_options.ts';
import type { RelayConnection } from './relay_connection.ts';

const TOO_LARGE = 552;

const smtpError = z.object({
  responseCode: z.number().optional(),
  recipient: z.string().optional(),
});
const rejections = z.object({ rejectedErrors: z.array(z.unknown()) });

/** Hands a mail to the relay, for the recipients whom no earlier try has served. */
export async function relayMail(
  mail: SendMailOptions,
  envelope: { readonly from: string; readonly to: readonly string[] },
  {
    connection,
    options,
    sender,
  }: { connection: RelayConnection; options: MailOptions; sender: Sender },
): Promise<void> {
  const to = envelope.to.filter((address) => !sender.served.has(address));
  if (to.length === 0) return;
  const send = (content: SendMailOptions): Promise<unknown> =>
    connection.send({ ...content, envelope: { from: envelope.from, to } }, options, sender);
  const outcome = await send(mail)
    .catch((error: unknown) => {
      // The news matters more than its attachments.
      if (replyCodeOf(error) !== TOO_LARGE || !mail.attachments?.length) throw error;
      return send({ ...mail, attachments: [] });
    })
    .catch((error: unknown) => {
      if (rejections.safeParse(error).success) return error;
      throw verdictOn(error, options.relayHost);
    });
  const errors = rejections.safeParse(outcome).data?.rejectedErrors ?? [];
  for (const address of to) {
    const error = errors.find((it) => isSame(smtpError.safeParse(it).data?.recipient, address));
    await sender.part(address, async () => {
      if (error !== undefined) throw verdictOn(error, `${options.relayHost}, for ${address}`);
    });
  }
}

/** nodemailer gives an address back with its domain in lower case, and perhaps in punycode. */
function isSame(reported: string | undefined, address: string): boolean {
  const plain = (it: string): string => it.replace(/[^@]*$/, domainToASCII).toLowerCase();
  return reported !== undefined && plain(reported) === plain(address);
}

const replyCodeOf = (error: unknown): number => smtpError.safeParse(error).data?.responseCode ?? 0;

function verdictOn(error: unknown, place: string): Error {
  const reason = `${place}: ${messageOf(error)}`;
  if (replyCodeOf(error) >= 500) return new ReportRefused(reason);
  const isAboutThisMail = ['EENVELOPE', 'EMESSAGE'].includes(codeOf(error) ?? '');
  return new TryLater(reason, { holdsAll: !isAboutThisMail });
}

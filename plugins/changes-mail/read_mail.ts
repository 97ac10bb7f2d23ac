import { type CommitMail, decodeText } from 'millwright/sdk';
import PostalMime from 'postal-mime';

const LIMITS = { maxNestingDepth: 16, maxHeadersSize: 256 * 1024, maxPartCount: 200 };

/** Decodes a mail as it was delivered, or as an editor saved it. */
export async function readMail(raw: Uint8Array): Promise<CommitMail> {
  const hasByteOrderMark = [0xef, 0xfe, 0xff].includes(raw[0] ?? 0);
  const mail = await PostalMime.parse(hasByteOrderMark ? decodeText(raw) : raw, LIMITS);
  const date = Date.parse(mail.date ?? '') / 1000;
  return {
    from: { name: mail.from?.name ?? '', address: mail.from?.address ?? '' },
    subject: mail.subject ?? '',
    date: Number.isFinite(date) ? date : undefined,
    headers: new Map(mail.headers.toReversed().map(({ key, value }) => [key, value])),
    lines: (mail.text ?? '').replace(/^\ufeff/, '').split(/\r?\n/),
  };
}

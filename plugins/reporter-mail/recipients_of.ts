import {
  cutText,
  finishedBuildsOf,
  type Logger,
  type MessageTopic,
  messageOf,
  type ReportOn,
  type Sender,
} from 'millwright/sdk';
import { addressIn } from './address_in.ts';
import type { MailOptions } from './mail_options.ts';

/** Whom to mail, each once. Whoever has no valid address is left out, with a line in the log. */
export async function recipientsOf(
  report: ReportOn<MessageTopic>,
  { sendToInterestedUsers, extraRecipients, lookup }: MailOptions,
  sender: Sender,
  log: Logger,
): Promise<{ to: string[]; cc: string[] }> {
  const seen = new Set<string>();
  async function addressesOf(users: readonly string[], how?: typeof lookup): Promise<string[]> {
    const addresses: string[] = [];
    for (const user of users) {
      const skip = (why: string): undefined =>
        void log.warn(`no mail for ${JSON.stringify(cutText(user, { characters: 100 }))}: ${why}`);
      const found =
        typeof how === 'function'
          ? await sender.call('lookup', () => how(user)).catch((error) => skip(messageOf(error)))
          : how === undefined || user.includes('@')
            ? user
            : `${user}@${how}`;
      if (!found) continue;
      const address = addressIn(String(found)) ?? skip('that gives no valid address');
      if (address === undefined || seen.has(address.toLowerCase())) continue;
      seen.add(address.toLowerCase());
      addresses.push(address);
    }
    return addresses;
  }

  if (report.topic === 'workerMissing') return { to: await addressesOf(report.notify), cc: [] };
  const owners = finishedBuildsOf(report)
    .flatMap(({ context: { properties } }) => [properties.owners, properties.owner].flat())
    .filter((owner) => typeof owner === 'string');
  const users = sendToInterestedUsers ? [...new Set([...report.blame, ...owners])] : [];
  const interested = await addressesOf(users, lookup);
  const extra = await addressesOf(extraRecipients);
  return interested.length > 0 ? { to: interested, cc: extra } : { to: extra, cc: [] };
}

import {
  Clock,
  defineReporter,
  fingerprint,
  finishedBuildsOf,
  oneLine,
  Secrets,
  Store,
  selectMessages,
} from 'millwright/sdk';
import { addressIn } from './address_in.ts';
import { attachmentsOf } from './attachments_of.ts';
import { mailOptions } from './mail_options.ts';
import { recipientsOf } from './recipients_of.ts';
import { RelayConnection } from './relay_connection.ts';
import { relayMail } from './relay_mail.ts';

/** Mails the results of builds, and the absence of workers. */
export const MailNotifier = defineReporter({
  type: 'MailNotifier',
  options: mailOptions,
  needs: { store: Store, secrets: Secrets, clock: Clock },
  select: selectMessages,
  checkConfig({ useTls, useSmtps, smtpUser, smtpPassword }, report) {
    if (useTls && useSmtps) report(['useTls'], 'give this or useSmtps, not both');
    if (smtpUser && !smtpPassword) report(['smtpPassword'], 'is required with smtpUser');
    if (smtpPassword && !smtpUser) report(['smtpUser'], 'is required with smtpPassword');
  },
  create: (self, { store, secrets, clock }) => {
    const connection = new RelayConnection(clock);
    return {
      stop: () => connection.close(),
      async deliver(report, sender) {
        const { options } = self;
        const { to, cc } = await recipientsOf(report, options, sender, self.log);
        if (to.length === 0) return;
        const builds = finishedBuildsOf(report);
        const { subject, body, markup } = await sender.message(options);
        const extraHeaders = await sender.call('extraHeaders', () =>
          (builds[0]?.context ?? secrets).render(options.extraHeaders),
        );
        const from = addressIn(options.fromAddr) ?? '';
        const mail = {
          from: oneLine(options.fromAddr),
          to,
          cc,
          subject,
          ...(markup === 'html' ? { html: body } : { text: body }),
          // A mail that is sent again keeps its id, so that mailboxes can drop the repeat.
          messageId: `<${fingerprint([report.id, self.name])}@${from.split('@')[1]}>`,
          headers: [['Auto-Submitted', 'auto-generated'] as const, ...extraHeaders].map(
            ([key, value]) => ({ key, value: oneLine(value) }),
          ),
          attachments: await attachmentsOf(builds, options, store, sender),
        };
        await relayMail(mail, { from, to: [...to, ...cc] }, { connection, options, sender });
      },
    };
  },
});

import {
  type CommitMail,
  defineChangeSource,
  Host,
  type IncomingChange,
  type z,
} from 'millwright/sdk';
import { firstOf } from './changes_in_mail.ts';
import { parsersOption } from './intake_options.ts';
import { parseBonsaiMail } from './parsers/bonsai_mail.ts';
import { parseCvsMail } from './parsers/cvs_mail.ts';
import { parseFreshCvsMail } from './parsers/freshcvs_mail.ts';
import { launchpadOptions, parseLaunchpadMail } from './parsers/launchpad_mail.ts';
import { parseSvnMail } from './parsers/svn_mail.ts';
import { parseSyncmail } from './parsers/syncmail_mail.ts';
import { maildirOptions, watchMaildir } from './watch_maildir.ts';

function maildirSource<Schema extends typeof maildirOptions>(
  type: string,
  options: Schema,
  parse: (mail: CommitMail, options: z.output<Schema>) => readonly IncomingChange[] | undefined,
) {
  return defineChangeSource({
    type,
    options,
    needs: { host: Host },
    identify: ({ maildir }) => `${type} ${maildir}`,
    create: (source, { host }) =>
      watchMaildir(source, host.basedir, (mail) => parse(mail, source.options)),
  });
}

/** Reads commit mail of any formats from a maildir. */
export const MaildirSource = maildirSource(
  'MaildirSource',
  maildirOptions.extend({ parsers: parsersOption }),
  (mail, { parsers }) => firstOf(parsers)(mail),
);

/** A `MaildirSource` for `SVNMail` alone. */
export const SVNCommitEmailMaildirSource = maildirSource(
  'SVNCommitEmailMaildirSource',
  maildirOptions,
  parseSvnMail,
);

/** A `MaildirSource` for `SyncmailMail` alone. */
export const SyncmailMaildirSource = maildirSource(
  'SyncmailMaildirSource',
  maildirOptions,
  parseSyncmail,
);

/** A `MaildirSource` for `FreshCVSMail` alone. */
export const FCMaildirSource = maildirSource('FCMaildirSource', maildirOptions, parseFreshCvsMail);

/** A `MaildirSource` for `BonsaiMail` alone. */
export const BonsaiMaildirSource = maildirSource(
  'BonsaiMaildirSource',
  maildirOptions,
  parseBonsaiMail,
);

/** A `MaildirSource` for `CVSMail` alone. */
export const CVSMaildirSource = maildirSource('CVSMaildirSource', maildirOptions, parseCvsMail);

/** A `MaildirSource` for `LaunchpadMail` alone, with that parser's options. */
export const BzrLaunchpadEmailMaildirSource = maildirSource(
  'BzrLaunchpadEmailMaildirSource',
  maildirOptions.extend(launchpadOptions.shape),
  parseLaunchpadMail,
);

export { BonsaiMail } from './bonsai_mail.ts';
export { CVSMail } from './cvs_mail.ts';
export { FreshCVSMail } from './freshcvs_mail.ts';
export { GitMail } from './git_mail.ts';
export { LaunchpadMail } from './launchpad_mail.ts';
export { SVNMail } from './svn_mail.ts';
export { SyncmailMail } from './syncmail_mail.ts';

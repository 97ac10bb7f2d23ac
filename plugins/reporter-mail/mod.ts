import { definePlugin } from 'millwright/sdk';
import { MailNotifier } from './mail_notifier.ts';

export { MailNotifier };

export default definePlugin({ components: [MailNotifier] });

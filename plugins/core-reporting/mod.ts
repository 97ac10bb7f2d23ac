import { definePlugin } from 'millwright/sdk';
import { MessageFormatter, MessageFormatterMissingWorker } from './message_formatter.ts';
import { reporting } from './reporting.ts';

export { MessageFormatter, MessageFormatterMissingWorker };

export default definePlugin({
  services: [reporting],
  components: [MessageFormatter, MessageFormatterMissingWorker],
});

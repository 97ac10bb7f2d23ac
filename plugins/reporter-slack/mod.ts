import { definePlugin } from 'millwright/sdk';
import { SlackNotifier } from './slack_notifier.ts';

export { SlackNotifier };

export default definePlugin({ components: [SlackNotifier] });

import { definePlugin } from 'millwright/sdk';
import { PushoverNotifier } from './pushover_notifier.ts';

export { PushoverNotifier };

export default definePlugin({ components: [PushoverNotifier] });

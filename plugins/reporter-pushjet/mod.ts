import { definePlugin } from 'millwright/sdk';
import { PushjetNotifier } from './pushjet_notifier.ts';

export { PushjetNotifier };

export default definePlugin({ components: [PushjetNotifier] });

import { definePlugin } from 'millwright/sdk';
import { PollerHook } from './poller_hook.ts';

export { PollerHook };

export default definePlugin({ components: [PollerHook] });

import { definePlugin } from 'millwright/sdk';
import { HipchatStatusPush } from './hipchat_status_push.ts';

export { HipchatStatusPush };

export default definePlugin({ components: [HipchatStatusPush] });

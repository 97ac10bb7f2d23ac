import { definePlugin } from 'millwright/sdk';
import { GerritVerifyStatusPush } from './gerrit_verify_status_push.ts';

export { GerritVerifyStatusPush };

export default definePlugin({ components: [GerritVerifyStatusPush] });

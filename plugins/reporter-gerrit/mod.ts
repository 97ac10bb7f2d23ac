import { definePlugin } from 'millwright/sdk';
import { GerritStatusPush } from './gerrit_status_push.ts';

export { GerritStatusPush };

export default definePlugin({ components: [GerritStatusPush] });

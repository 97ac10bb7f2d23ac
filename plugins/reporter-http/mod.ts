import { definePlugin } from 'millwright/sdk';
import { HttpStatusPush } from './http_status_push.ts';

export { HttpStatusPush };

export default definePlugin({ components: [HttpStatusPush] });

import { definePlugin } from 'millwright/sdk';
import { BitbucketStatusPush } from './bitbucket_status_push.ts';

export { BitbucketStatusPush };

export default definePlugin({ components: [BitbucketStatusPush] });

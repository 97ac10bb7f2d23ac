import { definePlugin } from 'millwright/sdk';
import { BitbucketCloudHook } from './bitbucket_cloud_hook.ts';

export { BitbucketCloudHook };

export default definePlugin({ components: [BitbucketCloudHook] });

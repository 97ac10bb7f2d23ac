import { definePlugin } from 'millwright/sdk';
import { BitbucketServerHook } from './bitbucket_server_hook.ts';

export { BitbucketServerHook };

export default definePlugin({ components: [BitbucketServerHook] });

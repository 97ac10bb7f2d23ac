import { definePlugin } from 'millwright/sdk';
import { BitbucketServerPRCommentPush } from './bitbucket_server_pr_comment_push.ts';
import { BitbucketServerStatusPush } from './bitbucket_server_status_push.ts';

export { BitbucketServerPRCommentPush, BitbucketServerStatusPush };

export default definePlugin({
  components: [BitbucketServerStatusPush, BitbucketServerPRCommentPush],
});

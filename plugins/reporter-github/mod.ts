import { definePlugin } from 'millwright/sdk';
import { GitHubCommentPush } from './github_comment_push.ts';
import { GitHubStatusPush } from './github_status_push.ts';

export { GitHubCommentPush, GitHubStatusPush };

export default definePlugin({ components: [GitHubStatusPush, GitHubCommentPush] });

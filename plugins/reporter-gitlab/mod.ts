import { definePlugin } from 'millwright/sdk';
import { GitLabStatusPush } from './gitlab_status_push.ts';

export { GitLabStatusPush };

export default definePlugin({ components: [GitLabStatusPush] });

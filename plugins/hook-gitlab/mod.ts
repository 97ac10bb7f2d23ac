import { definePlugin } from 'millwright/sdk';
import { GitLabHook } from './gitlab_hook.ts';

export { GitLabHook };

export default definePlugin({ components: [GitLabHook] });

import { definePlugin } from 'millwright/sdk';
import { GitHubHook } from './github_hook.ts';

export { GitHubHook };

export default definePlugin({ components: [GitHubHook] });

import { definePlugin } from 'millwright/sdk';
import { GitHubAuth } from './github_auth.ts';

export { GitHubAuth };

export default definePlugin({ components: [GitHubAuth] });

import { definePlugin } from 'millwright/sdk';
import { GitPoller } from './git_poller.ts';

export { GitPoller };

export default definePlugin({ components: [GitPoller] });

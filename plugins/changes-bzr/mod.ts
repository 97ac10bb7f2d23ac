import { definePlugin } from 'millwright/sdk';
import { BzrPoller } from './bzr_poller.ts';

export { BzrPoller };

export default definePlugin({ components: [BzrPoller] });

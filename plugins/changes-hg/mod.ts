import { definePlugin } from 'millwright/sdk';
import { HgPoller } from './hg_poller.ts';

export { HgPoller };

export default definePlugin({ components: [HgPoller] });

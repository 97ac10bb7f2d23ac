import { definePlugin } from 'millwright/sdk';
import { SVNPoller } from './svn_poller.ts';

export { splitFileBranches, splitFileProjectsBranches } from './layouts.ts';
export { SVNPoller };

export default definePlugin({ components: [SVNPoller] });

import { definePlugin } from 'millwright/sdk';
import { changes } from './changes.ts';

export { forgeRevlink } from './forge_revlink.ts';
export { revlinkMatch } from './revlink_match.ts';

export default definePlugin({ services: [changes] });

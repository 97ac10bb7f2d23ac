import { definePlugin } from 'millwright/sdk';
import { Bzr } from './bzr.ts';

export { Bzr };

export default definePlugin({ components: [Bzr] });

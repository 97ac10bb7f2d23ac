import { definePlugin } from 'millwright/sdk';
import { Periodic } from './periodic.ts';

export { Periodic };

export default definePlugin({ components: [Periodic] });

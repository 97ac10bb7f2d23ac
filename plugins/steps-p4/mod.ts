import { definePlugin } from 'millwright/sdk';
import { P4 } from './p4.ts';

export { P4 };

export default definePlugin({ components: [P4] });

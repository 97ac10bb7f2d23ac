import { definePlugin } from 'millwright/sdk';
import { Triggerable } from './triggerable.ts';

export { Triggerable };

export default definePlugin({ components: [Triggerable] });

import { definePlugin } from 'millwright/sdk';
import { Darcs } from './darcs.ts';

export { Darcs };

export default definePlugin({ components: [Darcs] });

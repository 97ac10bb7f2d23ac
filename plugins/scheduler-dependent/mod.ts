import { definePlugin } from 'millwright/sdk';
import { Dependent } from './dependent.ts';

export { Dependent };

export default definePlugin({ components: [Dependent] });

import { definePlugin } from 'millwright/sdk';
import { MTR } from './mtr.ts';

export { MTR };

export default definePlugin({ components: [MTR] });

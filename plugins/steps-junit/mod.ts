import { definePlugin } from 'millwright/sdk';
import { JUnit } from './junit.ts';

export { JUnit };

export default definePlugin({ components: [JUnit] });

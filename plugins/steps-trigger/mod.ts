import { definePlugin } from 'millwright/sdk';
import { Trigger } from './trigger.ts';

export { Trigger };

export default definePlugin({ components: [Trigger] });

import { definePlugin } from 'millwright/sdk';
import { Nightly } from './nightly.ts';
import { NightlyTriggerable } from './nightly_triggerable.ts';

export { Nightly, NightlyTriggerable };

export default definePlugin({ components: [Nightly, NightlyTriggerable] });

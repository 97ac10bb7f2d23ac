import { definePlugin } from 'millwright/sdk';
import * as components from './components.ts';

export * from './components.ts';
export { enforceChosenWorker } from './worker_choice_parameter.ts';

export default definePlugin({ components: Object.values(components) });

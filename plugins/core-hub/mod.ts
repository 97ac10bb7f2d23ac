import { definePlugin } from 'millwright/sdk';
import { hub } from './hub.ts';
import { Worker } from './worker.ts';

export { Worker };

export default definePlugin({ services: [hub], components: [Worker] });

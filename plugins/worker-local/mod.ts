import { definePlugin } from 'millwright/sdk';
import { LocalWorker } from './local_worker.ts';

export { LocalWorker };

export default definePlugin({ components: [LocalWorker] });

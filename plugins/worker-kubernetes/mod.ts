import { definePlugin } from 'millwright/sdk';
import { KubeLatentWorker } from './kube_latent_worker.ts';

export { KubeLatentWorker };

export default definePlugin({ components: [KubeLatentWorker] });

import { definePlugin } from 'millwright/sdk';
import { DockerLatentWorker } from './docker_latent_worker.ts';

export { DockerLatentWorker };

export default definePlugin({ components: [DockerLatentWorker] });

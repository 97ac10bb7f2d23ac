import { definePlugin } from 'millwright/sdk';
import { EC2LatentWorker } from './ec2_latent_worker.ts';

export { EC2LatentWorker };

export default definePlugin({ components: [EC2LatentWorker] });

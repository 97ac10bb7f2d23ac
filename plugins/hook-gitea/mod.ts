import { definePlugin } from 'millwright/sdk';
import { GiteaHook } from './gitea_hook.ts';

export { GiteaHook };

export default definePlugin({ components: [GiteaHook] });

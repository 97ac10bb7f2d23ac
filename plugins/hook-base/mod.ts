import { definePlugin } from 'millwright/sdk';
import { BaseHook } from './base_hook.ts';

export { BaseHook };

export default definePlugin({ components: [BaseHook] });

// `node --import ./kernel/register.js script.ts` runs any TypeScript file as plugins are run.
import { register } from 'node:module';

register('./loader_hooks.js', import.meta.url);

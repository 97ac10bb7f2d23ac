import { definePlugin } from 'millwright/sdk';
import { pluginNew } from './plugin_new.ts';

export default definePlugin({ commands: [pluginNew] });

import { definePlugin } from 'millwright/sdk';
import { init } from './init.ts';

export default definePlugin({ commands: [init] });

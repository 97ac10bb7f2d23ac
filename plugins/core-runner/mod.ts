import { definePlugin } from 'millwright/sdk';
import { runner } from './runner.ts';

export default definePlugin({ services: [runner] });

import { definePlugin } from 'millwright/sdk';
import { workers } from './workers.ts';

export default definePlugin({ services: [workers] });

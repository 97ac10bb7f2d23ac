import { definePlugin } from 'millwright/sdk';
import { queue } from './queue.ts';

export type { WaitingBuilder } from './surroundings.ts';

export default definePlugin({ services: [queue] });

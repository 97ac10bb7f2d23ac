import { definePlugin } from 'millwright/sdk';
import { retention } from './retention.ts';

export default definePlugin({ services: [retention] });

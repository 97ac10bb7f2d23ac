import { definePlugin } from 'millwright/sdk';
import { schedulers } from './schedulers.ts';

export default definePlugin({ services: [schedulers] });

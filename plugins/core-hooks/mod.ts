import { definePlugin } from 'millwright/sdk';
import { hooks } from './hooks.ts';

export default definePlugin({ services: [hooks] });

import { definePlugin } from 'millwright/sdk';
import { api } from './api.ts';

export default definePlugin({ services: [api] });

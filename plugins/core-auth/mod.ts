import { definePlugin } from 'millwright/sdk';
import { auth } from './auth.ts';

export default definePlugin({ services: [auth] });

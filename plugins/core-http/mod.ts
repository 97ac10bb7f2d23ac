import { definePlugin } from 'millwright/sdk';
import { http } from './http.ts';

export default definePlugin({ services: [http] });

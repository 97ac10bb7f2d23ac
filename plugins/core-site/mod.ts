import { definePlugin } from 'millwright/sdk';
import { site } from './site.ts';

export default definePlugin({ services: [site] });

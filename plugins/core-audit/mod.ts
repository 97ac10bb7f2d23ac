import { definePlugin } from 'millwright/sdk';
import { audit } from './audit.ts';

export default definePlugin({ services: [audit] });

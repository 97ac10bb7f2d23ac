import { definePlugin } from 'millwright/sdk';
import { sendchange } from './sendchange.ts';

export default definePlugin({ commands: [sendchange] });

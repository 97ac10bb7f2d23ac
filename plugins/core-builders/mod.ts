import { definePlugin } from 'millwright/sdk';
import { Builder } from './builder.ts';
import { builders } from './builders.ts';

export { Builder };

export default definePlugin({ services: [builders], components: [Builder] });

import { definePlugin } from 'millwright/sdk';
import { P4Source } from './p4_source.ts';

export { P4Source };

export default definePlugin({ components: [P4Source] });

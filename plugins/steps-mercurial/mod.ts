import { definePlugin } from 'millwright/sdk';
import { Mercurial } from './mercurial.ts';

export { Mercurial };

export default definePlugin({ components: [Mercurial] });

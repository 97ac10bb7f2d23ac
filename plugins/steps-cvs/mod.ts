import { definePlugin } from 'millwright/sdk';
import { CVS } from './cvs.ts';

export { CVS };

export default definePlugin({ components: [CVS] });

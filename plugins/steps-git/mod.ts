import { definePlugin } from 'millwright/sdk';
import { Git } from './git.ts';

export { Git };

export default definePlugin({ components: [Git] });

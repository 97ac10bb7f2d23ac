import { definePlugin } from 'millwright/sdk';
import { SVN } from './svn.ts';

export { SVN };

export default definePlugin({ components: [SVN] });

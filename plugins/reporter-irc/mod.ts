import { definePlugin } from 'millwright/sdk';
import { IRC } from './irc.ts';

export { IRC };

export default definePlugin({ components: [IRC] });

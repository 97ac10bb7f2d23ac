// A user's editor reaches this file alone, and irc-framework has no types of its own.
/// <reference path="./network/irc_framework.d.ts" />
import { definePlugin } from 'millwright/sdk';
import { IRC } from './irc.ts';

export { IRC };

export default definePlugin({ components: [IRC] });

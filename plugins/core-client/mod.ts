import { definePlugin } from 'millwright/sdk';
import { events } from './events.ts';
import { force } from './force/force.ts';
import { logs } from './logs/logs.ts';
import { plugins } from './plugins.ts';
import { status } from './status.ts';
import { why } from './why.ts';

export default definePlugin({ commands: [force, status, logs, why, events, plugins] });

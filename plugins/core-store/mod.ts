import { definePlugin } from 'millwright/sdk';
import { database } from './database.ts';
import { events } from './events.ts';
import { store } from './store.ts';

export default definePlugin({ services: [database, store, events] });

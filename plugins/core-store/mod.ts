import { definePlugin } from 'millwright/sdk';
import { cluster } from './cluster/cluster.ts';
import { database } from './database.ts';
import { databasePlace } from './database_place.ts';
import { events } from './events.ts';
import { store } from './store.ts';
import { upkeep } from './upkeep.ts';

export default definePlugin({
  services: [databasePlace, upkeep, database, store, cluster, events],
});

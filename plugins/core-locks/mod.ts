import { Builders, Cluster, definePlugin, defineService, Events, Locks } from 'millwright/sdk';
import { LockTable } from './lock_table.ts';
import { shareLine } from './share_line.ts';

const locks = defineService({
  provides: Locks,
  needs: { builders: Builders, cluster: Cluster, events: Events },
  create(self, { builders, cluster, events }) {
    const table = new LockTable((name) => builders.lockLimits(name));
    // A reconfiguration may have raised a limit.
    builders.onChange(() => table.review(), self.signal);
    if (cluster.isShared) shareLine(table, { cluster, events }, self.signal);
    return { api: table };
  },
});

export default definePlugin({ services: [locks] });

import { Builders, definePlugin, defineService, Locks } from 'millwright/sdk';
import { LockTable } from './lock_table.ts';

const locks = defineService({
  provides: Locks,
  needs: { builders: Builders },
  create(self, { builders }) {
    const table = new LockTable((name) => builders.lockLimits(name));
    // A reconfiguration may have raised a limit.
    builders.onChange(() => table.review(), self.signal);
    return { api: table };
  },
});

export default definePlugin({ services: [locks] });

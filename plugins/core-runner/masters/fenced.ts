import type { Store } from 'millwright/sdk';
import type { Engine } from '../engine.ts';

/**
 * The engine for a build that another master may take. Its writes fail once `lost` has aborted, and
 * that is always in time: a master hears of all that was committed before it gets its turn to write.
 */
export function fenced(engine: Engine, lost: AbortSignal): Engine {
  const write: Store['write'] = (work) =>
    engine.store.write(async (tx) => {
      lost.throwIfAborted();
      return work(tx);
    });
  return {
    ...engine,
    get settings() {
      return engine.settings;
    },
    store: { ...engine.store, write },
  };
}

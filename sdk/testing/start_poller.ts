import { type Change, Changes, type ComponentSpec, extendSpec, Host } from '../mod.ts';
import {
  startMaster,
  type TestConfig,
  type TestMaster,
  type TestMasterOptions,
} from './start_master.ts';

/** A master that runs one poller and little else. */
export interface TestPoller {
  readonly master: TestMaster;
  /** Polls once, and returns the changes that are new since the last call. */
  poll(): Promise<Change[]>;
  /** What it shows in the health check. */
  problem(): Promise<string | null>;
}

/**
 * Starts a poller, and waits for its first poll. After that it polls when it is told to.
 *
 * @example
 * const { poll } = await startPoller(ReleasePoller({ url }));
 * publish('1.1');
 * expect(await poll()).toMatchObject([{ revision: '1.1' }]);
 */
export async function startPoller(
  poller: ComponentSpec,
  { config, ...options }: TestMasterOptions & { readonly config?: TestConfig } = {},
): Promise<TestPoller> {
  const changeSources = [extendSpec(poller, { pollAtLaunch: poller.pollAtLaunch ?? false })];
  const master = await startMaster({ ...config, changeSources }, { only: [Changes], ...options });
  let lastId = 0;
  async function pollOnce(): Promise<void> {
    const changes = await master.get(Changes);
    await Promise.all(changes.pollerNames().map((name) => changes.pollNow(name)));
  }
  await pollOnce();
  return {
    master,
    async poll() {
      await pollOnce();
      const found = await master.store.find('changes', { where: { id: { gt: lastId } } });
      lastId = found.at(-1)?.id ?? lastId;
      return found;
    },
    async problem() {
      const health = (await master.get(Host)).health();
      return health.find(({ kind }) => kind === 'change source')?.problem ?? null;
    },
  };
}

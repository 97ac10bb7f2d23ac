import { onTestFinished } from 'vitest';
import { type Changes, Master } from '../../kernel/mod.ts';
import {
  Builders,
  Clock,
  deferred,
  detailsOf,
  Events,
  Http,
  isPlainObject,
  type JsonObject,
  type Logger,
  type NewBuildset,
  type NewChange,
  Store,
  type Token,
  withSource,
} from '../mod.ts';
import { type BuildReport, reportOf } from './build_report.ts';
import { scratchFolder } from './scratch.ts';

/** A configuration, as `master.config.ts` would export it. */
export type TestConfig = Readonly<Record<string, unknown>>;

/** How to start a master for a test. */
export interface TestMasterOptions {
  /** By default a scratch folder. */
  readonly basedir?: string;
  /** Further plugin folders. A component that a factory made needs none. */
  readonly plugins?: readonly string[];
  readonly clock?: Clock;
  /** Objects that take the place of services, by the names of their tokens. */
  readonly replacements?: Readonly<Record<string, unknown>>;
  /** With these, only they and what the configuration uses start. */
  readonly only?: readonly Token<unknown>[];
}

/** What to build. By default: the latest revision of the default branch. */
export interface TestRequest extends Partial<Omit<NewBuildset, 'builderIds' | 'properties'>> {
  readonly properties?: JsonObject;
  /** Changes to store and to build. Their source stamps are used unless others are given. */
  readonly changes?: readonly NewChange[];
}

/** The token of the admin `tester`, which a test's master accepts unless `www.auth` is given. */
export const TEST_TOKEN = 'a-token-for-tests-only';

/** A whole master inside the test's process. It is stopped when the test ends. */
export class TestMaster {
  readonly basedir: string;
  /** The lines of the master's own log so far, such as `warn worker lab1: …`. */
  readonly log: string[] = [];
  readonly #options: TestMasterOptions;
  readonly #ending = new AbortController();
  #master!: Master;
  #store!: Store;
  #config: TestConfig = {};
  #changed = deferred<void>();

  constructor(options: TestMasterOptions) {
    this.#options = options;
    this.basedir = options.basedir ?? scratchFolder();
    onTestFinished(async ({ task }) => {
      if (task.result?.state === 'fail') console.error(this.log.slice(-50).join('\n'));
      this.#ending.abort();
      await this.stop();
    });
  }

  get store(): Store {
    return this.#store;
  }

  /** Resolves when the master has stopped, of its own accord too. */
  get stopped(): Promise<void> {
    return this.#master.stopped;
  }

  /** Starts it on the same basedir, after stopping it if it runs. */
  async restart(config: TestConfig = this.#config): Promise<void> {
    await this.stop();
    const { plugins = [], clock, replacements, only } = this.#options;
    this.#master = new Master({
      basedir: this.basedir,
      pluginFolders: plugins,
      log: this.#logger(),
      replacements: { ...(clock && { [Clock.name]: clock }), ...replacements },
      only: only && [Store, Events, ...only].map(({ name }) => name),
    });
    await this.reconfigure(config);
    this.#store = await this.get(Store);
    (await this.get(Events)).subscribe(() => this.#wake(), this.#ending.signal);
  }

  async reconfigure(config: TestConfig): Promise<Changes> {
    const www = isPlainObject(config.www) ? config.www : {};
    const auth = { tokens: [{ name: 'tester', token: TEST_TOKEN, role: 'admin' }] };
    // Settings for `www` would start the server, so they are added only where it starts anyway.
    const mayDoWithout = this.#options.only !== undefined && config.www === undefined;
    let prepared = mayDoWithout ? await this.#master.prepare(() => config) : undefined;
    if (prepared === undefined || prepared.plan.services.some(({ name }) => name === Http.name)) {
      prepared = await this.#master.prepare(() => ({ ...config, www: { port: 0, auth, ...www } }));
    }
    const changes = await this.#master.apply(prepared);
    this.#config = config;
    return changes;
  }

  async stop(): Promise<void> {
    await this.#master?.stop('the test asked for it');
  }

  /** A service, as a plugin would receive it. */
  async get<Api>(token: Token<Api>): Promise<Api> {
    return (await this.#master.services('the test', { it: token })).it;
  }

  /** Calls the master's HTTP server at a path such as `/api/v2/builds`. */
  async fetch(path: string, init?: RequestInit): Promise<Response> {
    return fetch(new URL(path, (await this.get(Http)).localUrl), init);
  }

  /** Asks again after each event and each line of the log, until the answer is truthy. */
  async until<Value>(
    ask: () => Value | Promise<Value>,
  ): Promise<Exclude<Value, false | null | undefined>> {
    for (;;) {
      const changed = this.#changed.promise;
      const answer = await ask();
      if (answer) return answer as Exclude<Value, false | null | undefined>;
      await changed;
    }
  }

  /** Queues a request with no scheduler, and returns its id. */
  async request(builderName: string, wish: TestRequest = {}): Promise<number> {
    const builder = (await this.get(Builders)).get(builderName);
    if (builder === undefined) throw new Error(`no builder is named "${builderName}"`);
    const { properties = {}, changes = [], ...rest } = wish;
    const { requestIds } = await this.store.write(async (tx) => {
      const changeIds = await tx.addChanges(changes);
      const stored = await tx.find('changes', { where: { id: { in: changeIds } } });
      const latest = new Map(stored.map((change) => [change.codebase, change.sourceStampId]));
      return tx.addBuildset({
        builderIds: [builder.id],
        sourceStamps: latest.size > 0 ? [...latest.values()] : [{}],
        reason: 'a test',
        changeIds,
        properties: withSource(properties, 'Scheduler'),
        ...rest,
      });
    });
    return Number(requestIds[builder.id]);
  }

  /** Waits until a request is complete, and reads its last build. */
  async finished(requestId: number): Promise<BuildReport> {
    await this.until(async () => (await this.store.get('requests', requestId))?.complete);
    const [last] = await this.store.find('builds', {
      where: { requestId },
      order: ['-id'],
      limit: 1,
    });
    if (last === undefined) throw new Error(`request ${requestId} ended without a build`);
    return reportOf(this.store, last);
  }

  /** Queues a request, and waits for its build. */
  async build(builderName: string, wish?: TestRequest): Promise<BuildReport> {
    return this.finished(await this.request(builderName, wish));
  }

  /** Reads a build as it is now. */
  async report(buildId: number): Promise<BuildReport> {
    return reportOf(this.store, await this.until(() => this.store.get('builds', buildId)));
  }

  #wake(): void {
    this.#changed.resolve();
    this.#changed = deferred();
  }

  #logger(): Logger {
    const at = (level: string) => (message: string, cause?: unknown) => {
      this.log.push(`${level} ${message}${cause === undefined ? '' : `: ${detailsOf(cause)}`}`);
      this.#wake();
    };
    return { debug: at('debug'), info: at('info'), warn: at('warn'), error: at('error') };
  }
}

/**
 * Starts a whole master on a free port, inside a test.
 *
 * @example
 * const master = await startMaster({
 *   workers: [{ type: 'LocalWorker', name: 'local' }],
 *   builders: [{ name: 'test', workerNames: ['local'], steps: [TreeSize()] }],
 * });
 * expect((await master.build('test')).result).toBe(SUCCESS);
 */
export async function startMaster(
  config: TestConfig,
  options: TestMasterOptions = {},
): Promise<TestMaster> {
  const master = new TestMaster(options);
  await master.restart(config);
  return master;
}

/** The lines that `kernel checkconfig` would print for a configuration; none for a good one. */
export async function configErrors(
  config: TestConfig,
  plugins: readonly string[] = [],
): Promise<string[]> {
  const quiet = (): void => {};
  const log = { debug: quiet, info: quiet, warn: quiet, error: quiet };
  const master = new Master({ basedir: scratchFolder(), pluginFolders: plugins, log });
  try {
    await master.prepare(() => config);
    return [];
  } catch (error) {
    const [headline = '', ...lines] = detailsOf(error).split('\n');
    return lines.length > 0 ? lines.map((line) => line.trim()) : [headline];
  }
}

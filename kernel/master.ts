import { setMaxListeners } from 'node:events';
import {
  Clock,
  type ComponentDefinition,
  Components,
  deferred,
  Host,
  keepWhile,
  Listeners,
  type Logger,
  type Needs,
  type Provided,
  stateDirOf,
  systemClock,
  UserError,
} from '../sdk/plugin/mod.ts';
import { Catalog } from './catalog.ts';
import { ConfigScope } from './config_scope.ts';
import { discover } from './discover.ts';
import { Injector } from './injector.ts';
import type { RawConfig } from './load_config.ts';
import { namedLogger } from './logger.ts';
import { type Plan, planFor } from './plan.ts';
import { type Changes, Supervisor } from './supervisor.ts';
import { VERSION } from './version.ts';

interface MasterOptions {
  /** An absolute path. */
  readonly basedir: string;
  readonly pluginFolders: readonly string[];
  readonly log: Logger;
  /** With these, only they and what the configuration uses start. */
  readonly only?: readonly string[];
  /** Whether a service stays off when it has settings but nothing needs it. */
  readonly isPartial?: boolean;
  readonly stateDir?: string;
  /** Objects that take the place of services, by name. */
  readonly replacements?: Readonly<Record<string, unknown>>;
}

/** A configuration that has been checked, and can be applied. */
interface Prepared {
  readonly scope: ConfigScope;
  readonly plan: Plan;
}

/** One master: its plugins, the configuration in force, and what runs because of it. */
export class Master {
  readonly log: Logger;
  /** Whether a plugin has stopped it in order to have a new one started. */
  wantsRestart = false;
  readonly #options: MasterOptions;
  readonly #injector = new Injector();
  readonly #supervisor: Supervisor;
  readonly #given: ReadonlySet<string>;
  readonly #stopping = new AbortController();
  readonly #stopped = deferred<void>();
  readonly #settled = new Listeners();
  readonly #actions = new Map<string, (params: unknown) => unknown>();
  readonly #masks = new Map<object, (line: string) => string>();
  #scope = new ConfigScope(new Catalog([]), {}, '.');
  #isSettled = false;
  #turns: Promise<unknown> = Promise.resolve();

  constructor(options: MasterOptions) {
    this.#options = options;
    setMaxListeners(0, this.#stopping.signal);
    const mask = (line: string): string =>
      [...this.#masks.values()].reduce((it, next) => next(it), line);
    this.log = namedLogger(options.log, '', mask);
    this.#supervisor = new Supervisor(this.#injector, (name) =>
      namedLogger(options.log, name, mask),
    );
    const given = {
      [Host.name]: this.#host(),
      [Components.name]: this.#components(),
      [Clock.name]: systemClock,
      ...options.replacements,
    };
    for (const [name, api] of Object.entries(given)) this.#injector.provide(name, api);
    this.#given = new Set(Object.keys(given));
  }

  /** Resolves when everything has stopped. */
  get stopped(): Promise<void> {
    return this.#stopped.promise;
  }

  /** Looks for plugins and checks a configuration. It starts nothing. */
  async prepare(read: () => RawConfig | Promise<RawConfig>): Promise<Prepared> {
    const { basedir, pluginFolders, only } = this.#options;
    const catalog = new Catalog(await discover(basedir, pluginFolders), this.#scope.catalog);
    const scope = new ConfigScope(catalog, await read(), basedir);
    const roots = only ?? catalog.manifests.flatMap((it) => (it.always ? it.services : []));
    const services = [...roots, ...this.#supervisor.serviceNames];
    return { scope, plan: await this.#plan(scope, services) };
  }

  /** Puts all of a configuration in force, or none of it. */
  apply({ scope, plan }: Prepared): Promise<Changes> {
    return this.#inTurn(async () => {
      if (this.#stopping.signal.aborted) throw new UserError('the master is stopping');
      const before = this.#scope;
      this.#scope = scope;
      this.#isSettled = false;
      try {
        return await this.#supervisor.apply(plan);
      } catch (error) {
        this.#scope = before;
        throw error;
      } finally {
        const hasConfig = this.#scope.catalog.manifests.length > 0;
        if (hasConfig && !this.#stopping.signal.aborted) {
          this.#isSettled = true;
          this.#supervisor.ready();
          this.#settled.call();
        }
      }
    });
  }

  /** The services that were asked for, started if they were not. */
  async services<Wanted extends Needs>(asker: string, needs: Wanted): Promise<Provided<Wanted>> {
    const services = Object.values(needs).map(({ name }) => name);
    if (!services.every((name) => this.#injector.has(name))) {
      await this.#inTurn(async () => {
        this.#stopping.signal.throwIfAborted();
        await this.#supervisor.addServices(await this.#plan(this.#scope, services));
        this.#supervisor.ready();
      });
    }
    return this.#injector.inject(asker, needs) as Provided<Wanted>;
  }

  /** Does what a plugin registered with `Host.onControl`. */
  control(action: string, params: unknown): unknown {
    const answer = this.#actions.get(action);
    if (answer === undefined) throw new UserError(`this master cannot "${action}" just now`);
    return answer(params);
  }

  stop(reason: string): Promise<void> {
    if (!this.#stopping.signal.aborted) {
      this.#stopping.abort(new UserError(`the master is stopping: ${reason}`));
      this.#isSettled = false;
      this.#inTurn(() => this.#supervisor.stop()).then(this.#stopped.resolve, this.#stopped.reject);
    }
    return this.stopped;
  }

  #plan(scope: ConfigScope, services: readonly string[]): Promise<Plan> {
    return planFor(scope, { services, given: this.#given, isPartial: this.#options.isPartial });
  }

  #inTurn<Value>(work: () => Promise<Value>): Promise<Value> {
    const result = this.#turns.then(work);
    this.#turns = result.catch(() => {});
    return result;
  }

  #host(): Host {
    const { basedir, stateDir = stateDirOf(basedir) } = this.#options;
    return {
      version: VERSION,
      basedir,
      stateDir,
      stopping: this.#stopping.signal,
      isSettled: () => this.#isSettled,
      onSettled: (listener, signal) => this.#settled.add(listener, signal),
      onControl: (action, answer, signal) => keepWhile(signal, this.#actions, action, answer),
      maskLog: (mask, signal) => keepWhile(signal, this.#masks, {}, mask),
      stop: (reason) => {
        this.log.info(`stopping: ${reason}`);
        void this.stop(reason);
      },
      restart: (reason) => {
        if (this.#stopping.signal.aborted) return;
        this.log.warn(`starting afresh: ${reason}`);
        this.wantsRestart = true;
        void this.stop(reason);
      },
      plugins: () => this.#scope.catalog.list(),
      health: () => this.#supervisor.health(),
    };
  }

  #components(): Components {
    return {
      check: (schema, value) => this.#scope.check(schema, value),
      needsOf: ({ type, needs }: ComponentDefinition) => this.services(type, needs),
    };
  }
}

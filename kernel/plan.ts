import {
  type ComponentDefinition,
  Configured,
  collectProblems,
  formatPath,
  isPlainObject,
  type Needs,
  type Path,
  type Problem,
  type ServiceDefinition,
  suggest,
  UserError,
} from '../sdk/plugin/mod.ts';
import { ConfigError } from './config_error.ts';
import type { ConfigScope } from './config_scope.ts';
import { nameTaken, repeatedNames, settingIn, unknownSettings } from './settings.ts';

/** A service or component that should run, with its checked options. */
export interface Wanted {
  /** `service` for a service, or else the component's kind. */
  readonly kind: string;
  readonly name: string;
  /** Unique in the master. */
  readonly key: string;
  /** How errors refer to it. */
  readonly place: string;
  readonly definition: ServiceDefinition | ComponentDefinition;
  readonly options: unknown;
  /** Its options as written, for telling whether they changed. */
  readonly spec: Readonly<Record<string, unknown>>;
}

/** What a configuration asks for. Each service comes after those that it needs. */
export interface Plan {
  readonly services: readonly Wanted[];
  readonly components: readonly Wanted[];
}

/** Which services to plan for, besides those that the configuration uses. */
interface Roots {
  readonly services: readonly string[];
  /** Services that are there without a plugin. */
  readonly given: ReadonlySet<string>;
  /** Whether to leave out those that have settings, but that nothing needs. */
  readonly isPartial?: boolean;
}

/** Checks a whole configuration, with no effects, and throws a `ConfigError` with every mistake. */
export async function planFor(scope: ConfigScope, roots: Roots): Promise<Plan> {
  const { catalog, config } = scope;
  const planner = new Planner(scope, roots.given);
  planner.problems.push(
    ...unknownSettings(
      config,
      catalog.manifests.flatMap((it) => it.settings),
    ),
  );
  const isSet = (setting: string): boolean =>
    !roots.isPartial && settingIn(config, setting) !== undefined;
  const used = catalog.manifests.filter(
    (it) => it.settings.some(isSet) || it.services.some((name) => roots.services.includes(name)),
  );
  const plugins = await Promise.all(used.map((manifest) => catalog.load(manifest)));
  const configured = plugins
    .flatMap(({ services }) => services)
    .filter(({ settings }) => Object.keys(settings).some(isSet));
  for (const name of [...roots.services, ...configured.map((it) => it.name)]) {
    await planner.addService(name, []);
  }
  await planner.addComponents();
  if (planner.problems.length > 0) throw new ConfigError(planner.problems);
  return { services: [...planner.services.values()], components: [...planner.components.values()] };
}

class Planner {
  readonly problems: Problem[] = [];
  readonly services = new Map<string, Wanted>();
  readonly components = new Map<string, Wanted>();
  readonly #found: [Path, Configured][] = [];
  readonly #scope: ConfigScope;
  readonly #given: ReadonlySet<string>;

  constructor(scope: ConfigScope, given: ReadonlySet<string>) {
    this.#scope = scope;
    this.#given = given;
  }

  /** `askers` is the chain of those whose needs led here. */
  async addService(name: string, askers: readonly string[]): Promise<void> {
    if (this.#given.has(name) || this.services.has(name)) return;
    const { catalog, config } = this.#scope;
    if (askers.includes(name)) {
      const cycle = [...askers.slice(askers.indexOf(name)), name].join(' needs ');
      throw new UserError(`services need each other in a cycle: ${cycle}`);
    }
    const definition = await catalog.service(name);
    if (definition === undefined) {
      const hint = suggest(
        name,
        catalog.manifests.flatMap((it) => it.services),
      );
      const asker = askers.at(-1) ?? 'the master';
      throw new UserError(`${asker} needs the service "${name}", which no plugin provides.${hint}`);
    }
    await this.#addNeeds(definition.needs, [...askers, name]);
    const options: Record<string, unknown> = {};
    const spec: Record<string, unknown> = {};
    const problemsBefore = this.problems.length;
    for (const [setting, schema] of Object.entries(definition.settings)) {
      const base = setting.split('.');
      const written = settingIn(config, setting);
      const checked = await this.#scope.check(schema, written);
      this.problems.push(...repeatedNames(written, base));
      if (!checked.ok) {
        this.problems.push(
          ...checked.problems.map((it) => ({ ...it, path: [...base, ...it.path] })),
        );
        continue;
      }
      options[setting] = checked.value;
      this.#findComponents(checked.value, base);
      // Components that run by themselves are compared one by one.
      if (!isListOfRunning(checked.value)) spec[setting] = written;
    }
    if (this.problems.length === problemsBefore) {
      this.problems.push(...collectProblems((report) => definition.checkConfig?.(options, report)));
    }
    this.services.set(name, {
      kind: 'service',
      name,
      key: name,
      place: name,
      definition,
      options,
      spec,
    });
  }

  async #addNeeds(needs: Needs, askers: readonly string[]): Promise<void> {
    for (const [key, token] of Object.entries(needs)) {
      if (typeof token?.name !== 'string') {
        throw new UserError(`${askers.at(-1)}: needs.${key} must be a service's token`);
      }
      await this.addService(token.name, askers);
    }
  }

  #findComponents(value: unknown, path: Path): void {
    if (value instanceof Configured) {
      this.#found.push([path, value]);
      this.#findComponents(value.options, path);
    } else if (Array.isArray(value) || isPlainObject(value)) {
      for (const [key, item] of Array.isArray(value) ? value.entries() : Object.entries(value)) {
        if (typeof item === 'object') this.#findComponents(item, [...path, key]);
      }
    }
  }

  async addComponents(): Promise<void> {
    const seen = new Set<ComponentDefinition>();
    // The list grows while it is read, as the needs of one component bring further settings.
    for (const [path, configured] of this.#found) {
      const { definition } = configured;
      if (!seen.has(definition)) {
        seen.add(definition);
        await this.#addNeeds(definition.needs, [definition.type]);
        await this.#addNeeds(definition.kindNeeds, [definition.type]);
      }
      if (definition.create !== undefined) this.#addComponent(path, configured);
    }
  }

  #addComponent(path: Path, { definition, options, spec }: Configured): void {
    const { kind } = definition;
    const given =
      isPlainObject(options) && typeof options.name === 'string' ? options.name : undefined;
    const base = given ?? definition.identify?.(options) ?? definition.type;
    const other = this.components.get(`${kind} ${base}`);
    // `repeatedNames` sees only the names that were written, and this may be a default.
    if (other !== undefined && given !== undefined)
      this.problems.push(nameTaken(path, other.place, given));
    let name = base;
    for (let count = 2; this.components.has(`${kind} ${name}`); count++)
      name = `${base} (${count})`;
    const key = `${kind} ${name}`;
    this.components.set(key, {
      kind,
      name,
      key,
      place: formatPath(path),
      definition,
      options,
      spec,
    });
  }
}

function isListOfRunning(value: unknown): boolean {
  const runs = (item: unknown): boolean =>
    item instanceof Configured && 'create' in item.definition;
  return Array.isArray(value) && value.every(runs);
}

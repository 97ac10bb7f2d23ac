import {
  type ComponentDefinition,
  type Plugin,
  type PluginInfo,
  type ServiceDefinition,
  UserError,
} from '../sdk/plugin/mod.ts';
import { importPlugin } from './import_plugin.ts';
import { type Manifest, mismatchOf } from './manifest.ts';

type Sort = 'service' | 'setting' | 'type' | 'command' | 'name';

/** Knows which plugin offers which name, and imports a plugin when one of its names is wanted. */
export class Catalog {
  readonly manifests: readonly Manifest[];
  readonly #owners = new Map<string, Manifest>();
  /** By entry file. A later catalog of the same master shares it. */
  readonly #loaded: Map<string, Plugin>;
  readonly #definitions = new Map<string, ComponentDefinition>();

  constructor(manifests: readonly Manifest[], earlier?: Catalog) {
    this.manifests = manifests;
    this.#loaded = earlier === undefined ? new Map() : earlier.#loaded;
    for (const manifest of manifests) {
      this.#claim(manifest, 'name', [manifest.name]);
      this.#claim(manifest, 'service', manifest.services);
      this.#claim(manifest, 'setting', manifest.settings);
      this.#claim(manifest, 'command', manifest.commands);
      this.#claim(manifest, 'type', Object.values(manifest.components).flat());
    }
  }

  #claim(manifest: Manifest, sort: Sort, names: readonly string[]): void {
    for (const name of names) {
      const other = this.ownerOf(sort, name);
      if (other !== undefined) {
        throw new UserError(
          `the ${sort} "${name}" is offered by two plugins: ${other.path} and ${manifest.path}. ` +
            `Remove one, or put "replaces": ["${other.name}"] in the manifest of the second.`,
        );
      }
      this.#owners.set(`${sort} ${name}`, manifest);
    }
  }

  ownerOf(sort: Sort, name: string): Manifest | undefined {
    return this.#owners.get(`${sort} ${name}`);
  }

  async load(manifest: Manifest): Promise<Plugin> {
    let plugin = this.#loaded.get(manifest.path);
    if (plugin === undefined) {
      plugin = await importPlugin(manifest.name, manifest.path);
      const mismatch = mismatchOf(manifest, plugin);
      if (mismatch !== undefined) throw new UserError(`plugin ${manifest.name}: ${mismatch}`);
      this.#loaded.set(manifest.path, plugin);
    }
    for (const { definition } of plugin.components)
      this.#definitions.set(definition.type, definition);
    return plugin;
  }

  /** Loads the plugins that offer any of these types. */
  async loadTypes(types: Iterable<string>): Promise<void> {
    const owners = new Set([...types].flatMap((type) => this.ownerOf('type', type) ?? []));
    await Promise.all([...owners].map((manifest) => this.load(manifest)));
  }

  async service(name: string): Promise<ServiceDefinition | undefined> {
    const owner = this.ownerOf('service', name);
    return owner && (await this.load(owner)).services.find((it) => it.name === name);
  }

  /** The definition of a type whose plugin has been loaded. */
  definitionOf(type: string): ComponentDefinition | undefined {
    return this.#definitions.get(type);
  }

  typesOf(kind: string): string[] {
    return this.manifests.flatMap(({ components }) => components[kind] ?? []);
  }

  list(): PluginInfo[] {
    return this.manifests.map(({ name, version, description, path }) => ({
      name,
      version,
      description,
      path,
      loaded: this.#loaded.has(path),
    }));
  }
}

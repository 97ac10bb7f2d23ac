import {
  type Checked,
  type CheckScope,
  check,
  isPlainObject,
  type Path,
  withCheckScope,
  type z,
} from '../sdk/plugin/mod.ts';
import type { Catalog } from './catalog.ts';
import type { RawConfig } from './load_config.ts';

const DEEPEST_NESTING = 64;
const MOST_PROBLEMS = 10_000;

/** Checks values against schemas that may refer to component types and to a configuration's names. */
export class ConfigScope implements CheckScope {
  readonly catalog: Catalog;
  readonly config: RawConfig;
  readonly basedir: string;
  readonly #names = new Map<string, ReadonlySet<string>>();

  constructor(catalog: Catalog, config: RawConfig, basedir: string) {
    this.basedir = basedir;
    this.catalog = catalog;
    this.config = config;
  }

  definitionOf: CheckScope['definitionOf'] = (type) => this.catalog.definitionOf(type);
  typesOf: CheckScope['typesOf'] = (kind) => this.catalog.typesOf(kind);

  namesIn(list: string): ReadonlySet<string> | undefined {
    const entries = this.config[list] ?? [];
    if (!Array.isArray(entries)) return undefined;
    const names = this.#names.get(list) ?? new Set(entries.flatMap(nameOf));
    this.#names.set(list, names);
    return names;
  }

  async check<Schema extends z.ZodType>(
    schema: Schema,
    value: unknown,
  ): Promise<Checked<z.output<Schema>>> {
    const types = new Set<string>();
    const tooDeep = collectTypes(value, types, 0);
    if (tooDeep !== undefined) {
      const message = `contains itself, or is nested more than ${DEEPEST_NESTING} deep`;
      return { ok: false, problems: [{ path: tooDeep.slice(0, 6), message }] };
    }
    await this.catalog.loadTypes(types);
    return withCheckScope(this, () => check(schema, value, { mostProblems: MOST_PROBLEMS }));
  }
}

function nameOf(entry: unknown): string[] {
  return isPlainObject(entry) && typeof entry.name === 'string' ? [entry.name] : [];
}

/** Gathers every `type` in a value. Returns the path at which it is nested too deeply, if it is. */
function collectTypes(value: unknown, types: Set<string>, depth: number): Path | undefined {
  if (!Array.isArray(value) && !isPlainObject(value)) return undefined;
  if (depth > DEEPEST_NESTING) return [];
  if (!Array.isArray(value) && typeof value.type === 'string') types.add(value.type);
  for (const [key, item] of Array.isArray(value) ? value.entries() : Object.entries(value)) {
    const tooDeep = collectTypes(item, types, depth + 1);
    if (tooDeep !== undefined) return [key, ...tooDeep];
  }
  return undefined;
}

import { formatPath, isPlainObject, type Path, type Problem, suggest } from '../sdk/plugin/mod.ts';
import type { RawConfig } from './load_config.ts';

/** The value at a dotted path of a configuration. */
export function settingIn(config: RawConfig, setting: string): unknown {
  const step = (value: unknown, key: string): unknown =>
    isPlainObject(value) ? value[key] : undefined;
  return setting.split('.').reduce(step, config);
}

/** Finds the keys of a configuration that lead to no setting of any plugin. */
export function unknownSettings(config: RawConfig, settings: readonly string[]): Problem[] {
  function visit(group: RawConfig, base: string[], paths: string[][]): Problem[] {
    return Object.entries(group).flatMap(([key, value]) => {
      const path = [...base, key];
      const below = paths.filter(([first]) => first === key).map((it) => it.slice(1));
      if (below.length === 0) {
        const hint = suggest(
          key,
          paths.flatMap((it) => it.slice(0, 1)),
        );
        return [{ path, message: `unknown setting.${hint}` }];
      }
      if (value === undefined || below.some((it) => it.length === 0)) return [];
      if (isPlainObject(value)) return visit(value, path, below);
      return [{ path, message: `expected an object with ${below.map(([it]) => it).join(', ')}` }];
    });
  }
  return visit(
    config,
    [],
    settings.map((setting) => setting.split('.')),
  );
}

/** Finds the entries of a list whose `name` an earlier entry has. */
export function repeatedNames(list: unknown, base: Path): Problem[] {
  const firstAt = new Map<string, number>();
  return (Array.isArray(list) ? list : []).flatMap((entry: unknown, index) => {
    if (!isPlainObject(entry) || typeof entry.name !== 'string') return [];
    const first = firstAt.get(entry.name) ?? index;
    firstAt.set(entry.name, first);
    return first === index
      ? []
      : [nameTaken([...base, index], formatPath([...base, first]), entry.name)];
  });
}

export function nameTaken(path: Path, otherPlace: string, name: string): Problem {
  const message = `${otherPlace} is named ${JSON.stringify(name)} too. Rename one of them.`;
  return { path: [...path, 'name'], message };
}

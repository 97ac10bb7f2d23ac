import { posix } from 'node:path';

/** The declarations that share a name in a module, such as an interface and its token. */
interface Declared {
  readonly name: string;
  readonly module: string;
  text: string;
}

interface Module {
  /** What its declarations can refer to. */
  readonly scope: Map<string, Declared>;
  readonly exports: Map<string, Declared>;
}

const DECLARATION =
  /^(export )?(?:declare )?(?:abstract )?(?:const|let|function|class|interface|type) (\w+)/;
const LINK = /^(import|export) (?:type )?(\*|\{[^}]*\}) from ['"]([^'"]+)['"]/;
const INLINE_IMPORT = /import\("(\.[^"]+)"\)\.(\w+)/g;

/**
 * Lists what some modules export, by name, and then the declarations which that refers to. `read`
 * gives the declarations that the compiler emitted for a module. It starts each statement, and
 * nothing else, with a letter at the start of a line. Moving code between files changes no line.
 */
export function apiReport(
  doors: Readonly<Record<string, string>>,
  read: (module: string) => string,
): string {
  const modules = new Map<string, Module>();
  const moduleAt = (from: string, specifier: string): Module =>
    load(posix.join(posix.dirname(from), specifier).replace(/\.[jt]s$/, ''));
  const imports: (() => void)[] = [];

  function load(path: string): Module {
    const known = modules.get(path);
    if (known !== undefined) return known;
    const module: Module = { scope: new Map(), exports: new Map() };
    modules.set(path, module);
    for (const statement of read(path).split(/^(?=[a-z])/m)) {
      const [, verb, names = '', specifier = ''] = LINK.exec(statement) ?? [];
      const [, isExported, name] = DECLARATION.exec(statement) ?? [];
      // Imports may form cycles, so they are followed when all exports are known.
      if (verb === 'import') imports.push(() => link(names, path, specifier, module.scope));
      else if (verb === 'export') link(names, path, specifier, module.exports);
      else if (name !== undefined) {
        const declared = module.scope.get(name) ?? { name, module: path, text: '' };
        declared.text += statement.replace(/^(export )?(declare )?/, '');
        module.scope.set(name, declared);
        if (isExported) module.exports.set(name, declared);
      }
    }
    return module;
  }

  function link(names: string, from: string, specifier: string, into: Map<string, Declared>): void {
    const offered = specifier.startsWith('.') ? moduleAt(from, specifier).exports : undefined;
    const wanted =
      names === '*'
        ? [...(offered?.keys() ?? [])].map((it) => ['', it])
        : names.matchAll(/(?:type )?(\w+)(?: as (\w+))?/g);
    for (const [, name = '', alias = name] of wanted) {
      const text = `export { ${name} } from '${specifier}';\n`;
      const foreign = offered === undefined && into === load(from).exports;
      const declared = foreign ? { name, module: from, text } : offered?.get(name);
      if (declared !== undefined) into.set(alias, declared);
    }
  }

  const parts = Object.entries(doors).map(([title, door]) => ({
    title,
    list: [...load(door).exports.values()],
  }));
  const exported = new Set(parts.flatMap(({ list }) => list));
  const reached = new Set(exported);
  for (const { module, text } of reached) {
    while (imports.length > 0) imports.pop()?.();
    const found = [
      ...[...text.matchAll(/\b\w+\b(?!\??:)/g)].map(([word]) => load(module).scope.get(word)),
      ...[...text.matchAll(INLINE_IMPORT)].map(([, specifier = '', name = '']) =>
        moduleAt(module, specifier).exports.get(name),
      ),
    ];
    for (const declared of found) if (declared !== undefined) reached.add(declared);
  }
  parts.push({
    title: 'Not exported, but referred to above',
    list: [...reached].filter((it) => !exported.has(it)),
  });
  const keyOf = ({ name, text }: Declared): string => `${name} ${text}`;
  const sections = parts.map(({ title, list }) => {
    const sorted = list.toSorted((a, b) => (keyOf(a) < keyOf(b) ? -1 : 1));
    return [`## ${title}\n`, ...sorted.map(({ text }) => text.replace(INLINE_IMPORT, '$2'))].join(
      '\n',
    );
  });
  return ['# The public API of the SDK. "npm run api" writes this file.\n', ...sections].join('\n');
}

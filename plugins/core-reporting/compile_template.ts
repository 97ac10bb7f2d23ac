import { createRequire } from 'node:module';
import { escapeMarkup, type Markup, messageOf, suggest, UserError } from 'millwright/sdk';
import type Nunjucks from 'nunjucks';

interface SyntaxNode {
  readonly lineno: number;
  readonly name: { readonly value: string };
  findAll(type: unknown): SyntaxNode[];
}

type RenderFunction = (
  env: unknown,
  context: unknown,
  frame: unknown,
  runtime: object,
  done: unknown,
) => void;

/** The parts of nunjucks that its published types leave out. */
type Library = Pick<typeof Nunjucks, 'runtime'> & {
  readonly parser: { parse(source: string): SyntaxNode };
  readonly nodes: Readonly<Record<string, unknown>>;
  readonly Template: new (
    source: string,
    environment: Nunjucks.Environment,
    path: undefined,
    compileNow: true,
  ) => Nunjucks.Template & { rootRenderFunc: RenderFunction };
  readonly Environment: new (
    loaders: [],
    options: object,
  ) => Nunjucks.Environment & { filters: object };
};

/** Addresses that the master made itself, which markdown's escapes would break. */
const OWN_ADDRESSES = ['build_url', 'buildbot_url'];

/** Compiles a template, whose values are escaped for a markup unless they pass through `safe`. */
export function compileTemplate(source: string, markup: Markup): (variables: object) => string {
  // A master whose reporters have no templates never loads the library. Checks cannot await it.
  const nunjucks: Library = createRequire(import.meta.url)('nunjucks');
  const { SafeString } = nunjucks.runtime;
  const environment = new nunjucks.Environment([], { autoescape: true });
  const template = explained(() => new nunjucks.Template(source, environment, undefined, true));
  checkNames(nunjucks, source, Object.keys(environment.filters));

  // nunjucks can escape for HTML only, so its one function that writes a value is replaced.
  const suppressValue = (value: unknown): string =>
    value instanceof SafeString ? String(value) : escapeMarkup(markup, String(value ?? ''));
  const render = template.rootRenderFunc;
  template.rootRenderFunc = (env, context, frame, runtime, done) =>
    render(env, context, frame, { ...runtime, suppressValue }, done);

  return (variables) => {
    const entries = Object.entries(variables).map(([name, value]) => {
      const isOwn = markup === 'markdown' && OWN_ADDRESSES.includes(name);
      return [name, isOwn ? new SafeString(value) : value];
    });
    return explained(() => template.render(Object.fromEntries(entries)));
  };
}

/** Finds the mistakes that nunjucks itself notices only when it renders. */
function checkNames({ parser, nodes }: Library, source: string, filters: string[]): void {
  const tree = parser.parse(source);
  for (const { name, lineno } of tree.findAll(nodes.Filter)) {
    if (filters.includes(name.value)) continue;
    const hint = suggest(name.value, filters);
    throw new UserError(`line ${lineno + 1}: no filter is named "${name.value}".${hint}`);
  }
  const [other] = ['Include', 'Extends', 'Import', 'FromImport'].flatMap((type) =>
    tree.findAll(nodes[type]),
  );
  if (other) throw new UserError(`line ${other.lineno + 1}: a template cannot use another file`);
}

function explained<Value>(run: () => Value): Value {
  try {
    return run();
  } catch (error) {
    const message = messageOf(error).replace(/\(unknown path\)|Template render error:|Error:/g, '');
    throw new UserError(message.replace(/\s+/g, ' ').trim());
  }
}

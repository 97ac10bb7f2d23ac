import { z } from 'zod';
import {
  addProblems,
  type ComponentSpec,
  check,
  checkScope,
  component,
  definitionFor,
  isPlainObject,
  type Path,
  type Problem,
  suggest,
} from '../plugin/mod.ts';
import type { BuildContext } from './build_context.ts';
import { RenderableKind } from './define_renderable.ts';

/** A value, or something that stands for it or for any part of it. */
export type Renderable<Value> =
  | (Value extends (...args: never[]) => unknown
      ? Value
      : Value extends readonly (infer Item)[]
        ? readonly Renderable<Item>[]
        : Value extends RegExp | Date | Uint8Array
          ? Value
          : Value extends object
            ? { readonly [Key in keyof Value]: Renderable<Value[Key]> }
            : Value)
  | ComponentSpec
  | ([Extract<Value, (...args: never[]) => unknown>] extends [never]
      ? (build: BuildContext) => unknown
      : never);

/** An option that holds renderables. `BuildContext.render` turns it into its value. */
export class Unrendered<Value> {
  /** The option as written, with a `Configured` in place of each renderable's spec. */
  readonly template: unknown;
  /** Checks the rendered value. */
  readonly schema: z.ZodType<Value>;

  constructor(template: unknown, schema: z.ZodType<Value>) {
    this.template = template;
    this.schema = schema;
  }
}

/** The schema that `renderable` makes. */
export type RenderableSchema<Schema extends z.ZodType> = z.ZodType<
  z.output<Schema> | Unrendered<z.output<Schema>>,
  Renderable<z.input<Schema>>
> &
  (undefined extends z.input<Schema> ? { _zod: { optin: 'optional' } } : unknown);

const renderableSpec = component(RenderableKind);

/**
 * Lets an option, or any part of it, be a renderable or a function of the build. The rest of it is
 * checked with the configuration, and the whole once more when it is rendered. A function where the
 * schema asks for one is a callback, and stays as it is. Every option of a step is like this already.
 *
 * @example
 * z.object({ image: renderable(z.string().default('node:20')) });
 */
export function renderable<Schema extends z.ZodType>(schema: Schema): RenderableSchema<Schema> {
  return renderableAround(schema, NO_DATA);
}

const NO_DATA: ReadonlySet<unknown> = new Set();

/** Like `renderable`, but the objects in `data` stay as they are, whatever their `type` says. */
export function renderableAround<Schema extends z.ZodType>(
  schema: Schema,
  data: ReadonlySet<unknown>,
): RenderableSchema<Schema> {
  const wrapped = z
    .any()
    .optional()
    .transform((given: unknown, context) => {
      const found: Findings = { data, holes: [], specs: 0, problems: [], strangers: [] };
      const template = compile(given, [], found);
      const isHole = (path: Path): boolean => found.holes.some((hole) => startsWith(path, hole));
      const checked = check(schema, given, found.holes.length > 0 ? { excuse: isHole } : {});
      if (checked.ok && found.specs === 0) return checked.value;
      const problems = checked.ok ? [] : checked.problems.map((it) => withHint(it, found));
      if (found.holes.length > 0 && problems.length + found.problems.length === 0) {
        return new Unrendered(template, schema);
      }
      addProblems(context, [...found.problems, ...problems]);
      return z.NEVER;
    })
    .meta({ renderable: schema });
  return wrapped as unknown as RenderableSchema<Schema>;
}

interface Findings {
  readonly data: ReadonlySet<unknown>;
  /** Where renderables and functions stand. */
  readonly holes: Path[];
  specs: number;
  readonly problems: Problem[];
  /** Objects with a `type` that nobody offers: plain data, or a misspelt renderable. */
  readonly strangers: { path: Path; type: string }[];
}

function compile(value: unknown, path: Path, found: Findings): unknown {
  if (typeof value === 'function') found.holes.push(path);
  if (Array.isArray(value))
    return value.map((item, index) => compile(item, [...path, index], found));
  if (!isPlainObject(value)) return value;
  if (found.data.has(value)) return new Verbatim(value);
  const definition = definitionFor(value);
  if (definition?.kind === RenderableKind.name) {
    found.holes.push(path);
    found.specs++;
    const checked = check(renderableSpec, value);
    if (checked.ok) return checked.value;
    found.problems.push(...checked.problems.map((it) => ({ ...it, path: [...path, ...it.path] })));
    return value;
  }
  // A component of another kind, such as a step to add later, is rendered when its own turn comes.
  if (definition !== undefined) return new Verbatim(value);
  if (typeof value.type === 'string') found.strangers.push({ path, type: value.type });
  const entries = Object.entries(value);
  return Object.fromEntries(
    entries.map(([key, item]) => [key, compile(item, [...path, key], found)]),
  );
}

/** A part of a template that rendering leaves as it is. */
export class Verbatim {
  readonly value: unknown;

  constructor(value: unknown) {
    this.value = value;
  }
}

function withHint(problem: Problem, { strangers }: Findings): Problem {
  const stranger = strangers.find(({ path }) => startsWith(problem.path, path));
  const hint = stranger && suggest(stranger.type, checkScope().typesOf(RenderableKind.name));
  if (!hint) return problem;
  const message = `no renderable type is named ${JSON.stringify(stranger.type)}.${hint}`;
  return { path: [...stranger.path, 'type'], message };
}

function startsWith(path: Path, start: Path): boolean {
  return start.every((key, index) => path[index] === key);
}

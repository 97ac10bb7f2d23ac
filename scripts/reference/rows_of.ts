import { inspect } from 'node:util';
import { z } from 'millwright/sdk';
import { NAMED_TYPES } from './named_types.ts';

/** One option, as the cells of a table. */
export interface Row {
  readonly name: string;
  readonly type: string;
  readonly fallback: string;
  readonly meaning: string;
}

type Schema = z.core.$ZodType;

/** An object with more keys than this has them listed, and gets no rows of its own. */
const MOST_ROWS = 12;
const DEEPEST_TYPE = 4;

function code(value: unknown): string {
  const text = inspect(value, { breakLength: Number.POSITIVE_INFINITY, compact: true });
  return text.includes('`') ? `\`\` ${text} \`\`` : `\`${text.replace(/^\[ (.*) \]$/, '[$1]')}\``;
}

const inWords = (choices: readonly string[]): string =>
  choices.length > 1 ? `${choices.slice(0, -1).join(', ')} or ${choices.at(-1)}` : choices.join('');

const metaOf = (schema: Schema) => z.globalRegistry.get(schema) ?? {};

/** The page that lists the types of a kind. */
export const pageOf = (kind: string): string => `${kind.replaceAll(' ', '-')}s.md`;

/** A schema and all that it wraps, from the outside in. */
function layersOf(schema: Schema): Schema[] {
  const { renderable, componentKind } = metaOf(schema);
  const { def } = (schema as z.core.$ZodTypes)._zod;
  if (renderable instanceof z.ZodType) return [schema, ...layersOf(renderable)];
  if (componentKind !== undefined) return [schema];
  if ('innerType' in def) return [schema, ...layersOf(def.innerType)];
  if (def.type !== 'pipe') return [schema];
  const isOpen = ['transform', 'any', 'unknown'].includes(def.in._zod.def.type);
  return [schema, ...layersOf(isOpen && def.out._zod.def.type !== 'transform' ? def.out : def.in)];
}

const coreOf = (schema: Schema): Schema => layersOf(schema).at(-1) ?? schema;

// `describe` and `refine` copy a schema, so one is known by the parts that it is made of.
function nameOf(schema: Schema): string | undefined {
  const partsOf = ({ _zod: { def } }: Schema): unknown => ('options' in def ? def.options : def);
  return NAMED_TYPES.find(([known]) => partsOf(coreOf(known)) === partsOf(schema))?.[1];
}

/** The things that a value may be, in words. */
function choicesOf(schema: Schema, depth: number): string[] {
  const isNullable = layersOf(schema).some((it) => it instanceof z.ZodNullable);
  return [...new Set([...coreChoicesOf(coreOf(schema), depth), ...(isNullable ? ['null'] : [])])];
}

function coreChoicesOf(schema: Schema, depth: number): string[] {
  const { callback, componentKind } = metaOf(schema);
  const named = nameOf(schema);
  if (named !== undefined) return [named];
  if (callback) return ['function'];
  if (typeof componentKind === 'string') return [`[${componentKind}](${pageOf(componentKind)})`];
  if (depth > DEEPEST_TYPE) return [];
  const { def } = (schema as z.core.$ZodTypes)._zod;
  const inner = (it: Schema): string => {
    const choices = choicesOf(it, depth + 2);
    return choices.length > 1 ? `(${inWords(choices)})` : (choices[0] ?? 'value');
  };
  switch (def.type) {
    case 'union':
      return def.options.flatMap((it) => choicesOf(it, depth));
    case 'array':
      return [depth > 2 ? 'list' : `list of ${inner(def.element)}`];
    case 'record':
      return [depth > 2 ? 'record' : `record of ${inner(def.valueType)}`];
    case 'tuple':
      return [`\\[${def.items.map(inner).join(', ')}\\]`];
    case 'object': {
      const keys = Object.keys(def.shape).join(', ');
      return [depth > 2 || keys === '' ? 'object' : `\`{ ${keys} }\``];
    }
    case 'enum':
      return Object.values(def.entries).map(code);
    case 'literal':
      return def.values.map(code);
    case 'number':
      return [schema instanceof z.ZodNumber && schema.isInt ? 'integer' : 'number'];
    case 'string':
    case 'boolean':
    case 'null':
    case 'date':
      return [def.type];
    case 'lazy':
      return ['JSON'];
    case 'custom':
      return [schema._zod.bag.Class === RegExp ? 'RegExp' : 'object'];
    default:
      return ['value'];
  }
}

function fallbackOf(layers: readonly Schema[]): string {
  for (const layer of layers) {
    if (layer instanceof z.ZodOptional) return '';
    if (!(layer instanceof z.ZodDefault || layer instanceof z.ZodPrefault)) continue;
    const value = layer.def.defaultValue;
    const text = code(value);
    if (/^`(undefined|null|\[\]|\{\})`$/.test(text)) return '';
    return text.includes('[Function') ? 'built in' : text;
  }
  return 'required';
}

/** The rows of an option: its own, and those of the object that it holds. */
export function rowsOf(name: string, schema: Schema, { markRenderable = true } = {}): Row[] {
  const layers = layersOf(schema);
  const core = coreOf(schema);
  const item = core instanceof z.ZodArray ? coreOf(core.element) : core;
  const fields = item instanceof z.ZodObject ? Object.entries<Schema>(item.shape) : [];
  const hasRows = nameOf(item) === undefined && fields.length > 0 && fields.length <= MOST_ROWS;
  const isRenderable = markRenderable && layers.some((it) => metaOf(it).renderable !== undefined);
  const choices = hasRows ? [item === core ? 'object' : 'list of object'] : choicesOf(schema, 0);
  const row = {
    name,
    type: inWords(choices) + (isRenderable ? '; renderable' : ''),
    fallback: fallbackOf(layers),
    meaning: layers.map((it) => metaOf(it).description).find(Boolean) ?? '',
  };
  const prefix = item === core ? name : `${name}[]`;
  const below = (hasRows ? fields : []).flatMap(([key, field]) =>
    rowsOf(`${prefix}.${key}`, field, { markRenderable }),
  );
  return [row, ...below];
}

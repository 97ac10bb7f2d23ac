import { z } from 'millwright/sdk';
import type { Actions, Endpoint } from './endpoints/endpoint.ts';
import type { Services } from './needs.ts';
import { OPERATORS } from './query/filter.ts';
import { MAX_SORTED, Resource } from './query/resource.ts';
import { type Described, typeOf } from './query/shape.ts';
import { FLAG, LONG, listOf, nameOf, objectOf, TEXT } from './query/value_types.ts';

const DESCRIPTION = `Buildbot's REST API, version 2, with some additions.

A filter is \`FIELD=VALUE\` or \`FIELD__OPERATOR=VALUE\`; the operators are ${OPERATORS.join(', ')}.
A list in the order of its ids has no limit. In any other order it ends after ${MAX_SORTED} items,
and then has \`meta.truncated\`.`;

const reference = (section: string, name: string): object => ({
  $ref: `#/components/${section}/${name}`,
});

const asJson = (schema: object): object => ({ content: { 'application/json': { schema } } });

const inQuery = (name: string, schema: object, description?: string): object => ({
  name,
  in: 'query',
  schema,
  description,
});

const KEYWORDS = {
  field: inQuery('field', listOf(TEXT), 'The fields to include. By default all.'),
  property: inQuery('property', listOf(TEXT), 'The properties to include, or `*`.'),
  order: inQuery('order', listOf(TEXT), 'Fields to sort by; `-` in front reverses one.'),
  limit: inQuery('limit', { ...LONG, minimum: 0 }, 'The most items, or lines of a log.'),
  offset: inQuery('offset', { ...LONG, minimum: 0 }, 'How many items, or lines, to pass over.'),
};

const KEYWORDS_OF = {
  list: Object.keys(KEYWORDS),
  item: ['field', 'property'],
  lines: ['limit', 'offset'],
  text: [],
};

/** The OpenAPI 3.1 document, made from the tables and schemas that answer the requests. */
export function openApi(endpoints: readonly Endpoint[], { site, host }: Services): object {
  const paths = endpoints.map((endpoint) => [
    endpoint.path.replace(/:(\w+)/g, '{$1}') || '/',
    {
      parameters: [...endpoint.path.matchAll(/:(\w+)/g)].map(([, name]) => ({
        name,
        in: 'path',
        required: true,
        schema: TEXT,
      })),
      get: reading(endpoint),
      post: endpoint.actions && calling(endpoint, endpoint.actions),
    },
  ]);
  const refused = objectOf({ error: { description: 'A message, or a JSON-RPC error.' } });
  return {
    openapi: '3.1.0',
    info: { title: `${site.title} API`, version: host.version, description: DESCRIPTION },
    servers: [{ url: `${site.url}api/v2` }],
    paths: Object.fromEntries(paths),
    components: {
      schemas: Object.fromEntries(endpoints.map(({ shape }) => [shape.name, typeOf(shape)])),
      parameters: KEYWORDS,
      responses: { refused: { description: 'What was wrong.', ...asJson(refused) } },
      securitySchemes: { token: { type: 'http', scheme: 'bearer' } },
    },
  };
}

const idOf = (verb: string, path: string): string => verb + path.replace(/\W+/g, '_');

function reading({ path, answers, shape }: Endpoint): object {
  const envelope = {
    type: 'object',
    required: [shape.plural, 'meta'],
    properties: {
      [shape.plural]: { type: 'array', items: reference('schemas', shape.name) },
      meta: objectOf(answers === 'list' ? { total: LONG, truncated: FLAG } : {}),
    },
  };
  const text = { content: { 'text/plain': { schema: TEXT }, 'text/html': { schema: TEXT } } };
  const description = {
    list: `A list of ${shape.plural}.`,
    item: `One ${shape.name}, in a list.`,
    lines: 'Lines of the log. In a stream log, each begins with `o`, `e` or `h`.',
    text: 'The whole log.',
  }[answers];
  return {
    operationId: idOf('get', path),
    tags: [shape.plural],
    parameters: [
      ...KEYWORDS_OF[answers].map((name) => reference('parameters', name)),
      ...(answers === 'list' ? filtersOf(shape) : []),
    ],
    responses: {
      200: { description, ...(answers === 'text' ? text : asJson(envelope)) },
      default: reference('responses', 'refused'),
    },
  };
}

function filtersOf(shape: Described): object[] {
  return Object.entries(shape.fields).flatMap(([name, field]) => {
    const { type } = field;
    const canFilter = !(shape instanceof Resource) || 'where' in field;
    const value = nameOf(type.items ?? type);
    if (value === 'object' || !canFilter) return [];
    return inQuery(type.items ? `${name}__contains` : name, listOf({ type: value }));
  });
}

function calling({ path, shape }: Endpoint, { byName }: Actions): object {
  const oneOf = Object.entries(byName).map(([name, { summary, params }]) => {
    const { $schema: _dialect, ...schema } = z.toJSONSchema(params, { io: 'input' });
    return {
      type: 'object',
      title: name,
      description: summary,
      required: ['jsonrpc', 'method'],
      properties: { jsonrpc: { const: '2.0' }, id: {}, method: { const: name }, params: schema },
    };
  });
  const result = { description: '`[buildsetid, { builderid: buildrequestid }]`, or null.' };
  return {
    operationId: idOf('call', path),
    tags: [shape.plural],
    summary: `JSON-RPC: ${Object.keys(byName).join(', ')}`,
    security: [{ token: [] }],
    requestBody: { required: true, ...asJson({ oneOf }) },
    responses: {
      200: { description: 'It was done.', ...asJson(objectOf({ jsonrpc: TEXT, id: {}, result })) },
      default: reference('responses', 'refused'),
    },
  };
}

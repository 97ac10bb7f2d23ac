import type { JsonObject } from 'millwright/sdk';
import { nameOf, type ValueType } from '../query/value_types.ts';
import type { Endpoint } from './endpoint.ts';

type Spec = { path: string; type: string; plural: string; type_spec: JsonObject };

/** The endpoints as Buildbot's `application.spec` lists them. */
export function describeEndpoints(endpoints: readonly Endpoint[]): Spec[] {
  return endpoints.map(({ path, shape: { name, plural, fields } }) => ({
    path: path
      .slice(1)
      .replace(/:(\w+)/g, (param) => `${/(id|number)$/.test(param) ? 'n' : 'i'}${param}`),
    type: name,
    plural,
    type_spec: {
      type: name,
      fields: Object.entries(fields).map(([field, { type }]) => ({
        name: field,
        type: wordFor(type),
        type_spec: { name: wordFor(type), ...(Array.isArray(type.type) && { can_be_null: true }) },
      })),
    },
  }));
}

function wordFor(type: ValueType): string {
  const name = nameOf(type);
  return { array: 'list', object: 'jsonobject' }[name] ?? name;
}

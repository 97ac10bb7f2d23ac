import { defineRenderable, type Json, jsonSchema, renderable, z } from 'millwright/sdk';

/** A list with the lists inside it, at any depth, replaced by their items. */
export const FlattenList = defineRenderable({
  type: 'FlattenList',
  options: z.object({ list: renderable(z.array(jsonSchema)) }),
  render: async ({ list }, build) => flatten(await build.render(list)),
});

function flatten(value: Json): Json[] {
  return Array.isArray(value) ? value.flatMap(flatten) : [value];
}

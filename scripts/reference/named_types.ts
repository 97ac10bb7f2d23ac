import {
  changeFilterSchema,
  commandSchema,
  environmentSchema,
  lockSchema,
  resultSchema,
  type z,
} from 'millwright/sdk';

/** Schemas that the reference names, with a link, where it would take a paragraph to spell them out. */
export const NAMED_TYPES: readonly (readonly [z.ZodType, string])[] = [
  [commandSchema, '[command](../../plugins/steps-shell/README.md#shellcommand)'],
  [environmentSchema, '[environment](../../plugins/steps-shell/README.md#shellcommand)'],
  [resultSchema, '[result](../steps.md#results)'],
  [changeFilterSchema, '[change filter](../schedulers.md#change-filters)'],
  [lockSchema, '[lock](../queue.md#locks)'],
];

import { isAbsolute } from 'node:path';
import { defineParameter, type Json, type NewSourceStamp, UserError, z } from 'millwright/sdk';
import { groupField, groupOptions } from './group_parameters.ts';
import { fieldOf, parameter } from './parameter.ts';
import { FileParameter, IntParameter, StringParameter } from './value_parameters.ts';

/** A diff to apply after the checkout. It belongs in the `patch` option of a codebase. */
export const PatchParameter = defineParameter({
  type: 'PatchParameter',
  options: groupOptions.extend({
    name: z.literal('patch').default('patch'),
    columns: z.int().min(1).max(4).default(1),
    body: parameter.optional(),
    level: parameter.optional(),
    author: parameter.optional(),
    comment: parameter.optional(),
    subdir: parameter.optional(),
  }),
  field(options) {
    const parts = {
      body: options.body ?? fieldOf(FileParameter, { name: 'body' }),
      level: options.level ?? fieldOf(IntParameter, { name: 'level', default: 1 }),
      author: options.author ?? fieldOf(StringParameter, { name: 'author', maxSize: 255 }),
      comment: options.comment ?? fieldOf(StringParameter, { name: 'comment' }),
      subdir: options.subdir ?? fieldOf(StringParameter, { name: 'subdir', default: '.' }),
    };
    return groupField(options, Object.values(parts), (values) => ({ patch: values }));
  },
  checkConfig(options, report) {
    for (const part of ['body', 'level', 'author', 'comment', 'subdir'] as const) {
      if ((options[part]?.name ?? part) !== part) report([part, 'name'], `must be "${part}"`);
    }
  },
});

const patchValues = z.object({
  body: z.string(),
  level: z.int().min(0).max(100),
  author: z.string(),
  comment: z.string(),
  subdir: z.string(),
});

/** The patch that the values of a `PatchParameter` stand for; none if its body was left blank. */
export function patchOf(values: Json | undefined): Pick<NewSourceStamp, 'patch'> {
  if (values === undefined) return {};
  const { data } = patchValues.safeParse(values);
  if (data === undefined) throw new UserError("the patch's level must be from 0 to 100");
  const { body, subdir, ...rest } = data;
  if (body === '') return {};
  if (isAbsolute(subdir) || subdir.split(/[\\/]/).includes('..')) {
    throw new UserError("the patch's subdir must lie inside the tree");
  }
  const folder = subdir === '.' || subdir === '' ? null : subdir;
  return { patch: { ...rest, body: Buffer.from(body), subdir: folder } };
}

import { defineParameter, type FormField, UserError, z } from 'millwright/sdk';
import { groupField, groupOptions } from './group_parameters.ts';
import { fieldOf, parameter, parameterName } from './parameter.ts';
import { patchOf } from './patch_parameter.ts';
import { FixedParameter, StringParameter } from './value_parameters.ts';

const PARTS = ['branch', 'project', 'repository', 'revision'] as const;
const MAX_LENGTH = 255;

const part = z
  .union([z.string(), z.null(), parameter])
  .optional()
  .describe('A text fixes it, null leaves it out, and a parameter asks for it.');

/** Which version of one codebase to build. */
export const CodebaseParameter = defineParameter({
  type: 'CodebaseParameter',
  options: groupOptions.extend({
    codebase: z.string().max(255).default(''),
    name: parameterName.optional().describe('By default the codebase.'),
    branch: part,
    project: part,
    repository: part,
    revision: part,
    patch: parameter.optional().describe('A `PatchParameter`.'),
  }),
  checkConfig(options, report) {
    for (const name of [...PARTS, 'patch'] as const) {
      const given = options[name];
      const isMisnamed = typeof given === 'object' && given !== null && given.name !== name;
      if (isMisnamed) report([name, 'name'], `must be "${name}"`);
    }
  },
  field(options) {
    const { codebase, patch, name = codebase } = options;
    const { label = codebase && `Codebase: ${codebase}`, columns = patch && 1 } = options;
    const children = [
      ...PARTS.flatMap((it) => partField(it, options[it])),
      ...(patch ? [patch] : []),
    ];
    return groupField({ ...options, name, label, columns }, children, (values, draft) => {
      const text = (key: string): string => String(values[key] ?? '');
      draft.sourceStamps.set(codebase, {
        codebase,
        branch: text('branch') || null,
        revision: text('revision') || null,
        repository: text('repository'),
        project: text('project'),
        ...patchOf(values.patch),
      });
      return {};
    });
  },
});

function partField(name: string, given: z.output<typeof part>): FormField[] {
  if (given === null) return [];
  if (typeof given === 'string') return [fieldOf(FixedParameter, { name, default: given })];
  const label = `${name.charAt(0).toUpperCase()}${name.slice(1)}:`;
  const field = given ?? fieldOf(StringParameter, { name, label });
  const read: FormField['read'] = async (sent, draft) => {
    const text = String((await field.read(sent, draft))[name] ?? '').trim();
    // A version control tool would take it for an option.
    if (text.startsWith('-')) throw new UserError('must not begin with "-"');
    if (/\p{Cc}/u.test(text)) throw new UserError('must not contain control characters');
    if (text.length > MAX_LENGTH) throw new UserError(`is longer than ${MAX_LENGTH} characters`);
    return { [name]: text };
  };
  return [{ ...field, read }];
}

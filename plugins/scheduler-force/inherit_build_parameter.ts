import {
  type Build,
  changesOfBuild,
  defineParameter,
  type FormContext,
  type FormDraft,
  type JsonObject,
  RESULT_NAMES,
  reference,
  sourceStampsOf,
  UserError,
  z,
} from 'millwright/sdk';
import { parameterName } from './parameter.ts';
import { FORM_SOURCE } from './read_form.ts';
import { valueField, valueOptions } from './value_field.ts';

const OFFERED_BUILDS = 20;

/** An earlier build, as `builder/number`, whose code and forced properties are built again. */
export const InheritBuildParameter = defineParameter({
  type: 'InheritBuildParameter',
  options: valueOptions.omit({ multiple: true }).extend({
    name: parameterName.min(1).default('inherit'),
    builderNames: z
      .array(reference('builders', 'builder'))
      .optional()
      .describe('Whose builds it takes. By default those of the builders that are forced.'),
  }),
  field(options) {
    const field = valueField({ ...options, multiple: false }, { type: 'list', strict: false });
    const namesIn = ({ builders }: FormContext): string[] =>
      options.builderNames ?? builders.map(({ name }) => name);
    return {
      name: options.name,
      async describe(form) {
        return {
          ...(await field.describe(form)),
          choices: await recentBuilds(form, namesIn(form)),
        };
      },
      async read(given, draft) {
        const chosen = String((await field.read(given, draft))[options.name]).trim();
        if (chosen === '') return {};
        const [, builderName = '', number] = /^(.+)\/(\d{1,9})(?: \(\w+\))?$/.exec(chosen) ?? [];
        if (!namesIn(draft).includes(builderName)) {
          throw new UserError(`expected BUILDER/NUMBER, with one of ${namesIn(draft).join(', ')}`);
        }
        const builder = { from: 'builders', select: 'id', where: { name: builderName } } as const;
        const [build] = await draft.store.find('builds', {
          where: { builderId: { in: builder }, number: Number(number) },
        });
        if (build === undefined) throw new UserError(`${builderName} has no build ${number}`);
        return { ...(await inherit(build, draft)), [options.name]: `${builderName}/${number}` };
      },
    };
  },
});

async function recentBuilds({ store }: FormContext, names: readonly string[]): Promise<string[]> {
  const builders = await store.find('builders', { where: { name: { in: names } } });
  const nameOf = new Map(builders.map(({ id, name }) => [id, name]));
  const builds = await store.find('builds', {
    where: { builderId: { in: [...nameOf.keys()] }, complete: true },
    order: ['-id'],
    limit: OFFERED_BUILDS,
  });
  return builds.map(
    ({ builderId, number, result }) =>
      `${nameOf.get(builderId)}/${number} (${RESULT_NAMES[result ?? 0]})`,
  );
}

async function inherit(build: Build, draft: FormDraft): Promise<JsonObject> {
  const { store } = draft;
  const stamps = await sourceStampsOf(store, build.buildsetId);
  for (const { id: _id, createdAt: _createdAt, ...stamp } of stamps) {
    draft.sourceStamps.set(stamp.codebase, stamp);
  }
  draft.changes.push(...(await changesOfBuild(store, build.id)));
  const buildset = await store.get('buildsets', build.buildsetId);
  if (buildset?.untrusted) draft.untrusted = true;
  const forced = Object.entries(buildset?.properties ?? {}).filter(
    ([, it]) => it[1] === FORM_SOURCE,
  );
  return Object.fromEntries(
    forced.map(([name, [value]]) => [name === 'owner' ? 'orig_owner' : name, value]),
  );
}

import {
  type BuilderView,
  defineParameter,
  type FormContext,
  type RequestView,
  UserError,
  z,
} from 'millwright/sdk';
import { parameterName } from './parameter.ts';
import { valueField, valueOptions } from './value_field.ts';
import { noChoice } from './value_parameters.ts';

const ANY = '-any-';

const choicesIn = ({ builders }: FormContext): string[] => [
  ANY,
  ...new Set(builders.flatMap((builder) => builder.workerNames).sort()),
];

/** One of the builder's workers, as the property `workername`, which `enforceChosenWorker` heeds. */
export const WorkerChoiceParameter = defineParameter({
  type: 'WorkerChoiceParameter',
  options: valueOptions.omit({ multiple: true }).extend({
    name: parameterName.min(1).default('workername'),
    label: z.string().default('Worker'),
    default: z.string().default(ANY),
  }),
  field(options) {
    const field = valueField({ ...options, multiple: false }, { type: 'list', strict: true });
    return {
      name: options.name,
      describe: async (form) => ({ ...(await field.describe(form)), choices: choicesIn(form) }),
      async read(given, draft) {
        const chosen = String((await field.read(given, draft))[options.name]);
        if (chosen === ANY || chosen === '') return {};
        // A request for a worker that its builder lacks would wait for ever.
        const without = draft.builders.find(({ workerNames }) => !workerNames.includes(chosen));
        if (without === undefined) return { [options.name]: chosen };
        const advice = noChoice(chosen, without.workerNames);
        throw new UserError(`for the builder ${JSON.stringify(without.name)}, it ${advice}`);
      },
    };
  },
});

/** A builder's `canStartBuild` that keeps a request for the worker that its form chose. */
export function enforceChosenWorker(
  _builder: BuilderView,
  worker: { readonly name: string },
  request: RequestView,
): boolean {
  return (request.properties.workername ?? worker.name) === worker.name;
}

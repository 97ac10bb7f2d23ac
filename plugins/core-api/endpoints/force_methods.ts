import { InvalidForm, type Json, z } from 'millwright/sdk';
import type { OfferedForm } from '../resources/force_schedulers.ts';
import type { Methods } from './endpoint.ts';
import { numberIn } from './keys.ts';
import { method, resultOf } from './methods.ts';

const scalar = z.union([z.string(), z.number(), z.boolean(), z.null()]);

const params = z
  .object({
    builderid: z.union([z.int(), z.string()]).nullish().describe("A builder's id, or its name."),
    // With none, no right would be checked.
    builderNames: z.array(z.string()).min(1).nullish().describe('In place of `builderid`.'),
  })
  .catchall(z.union([scalar, z.array(scalar)]))
  .describe('The other keys are the `fullName`s of the fields in `all_fields`.');

export const forceMethods: Methods<OfferedForm> = {
  /** Room for a `FileParameter` of the default size. */
  maxBodySize: 16 * 1024 * 1024,
  byName: {
    force: method({
      summary: 'Asks for builds, by default of all its builders.',
      params,
      async run({ form }: OfferedForm, given, { services, authorize, recordIn }) {
        // The owner is whoever the credential belongs to, whatever the client says.
        const { builderid, builderNames, owner: _claimed, ...sent } = given;
        const key = String(builderid ?? '');
        const builder = [...numberIn(key), key]
          .map((it) => services.builders.get(it))
          .find(Boolean);
        const names = builderNames ?? (builder ? [builder.name] : form.builderNames);
        const [owner] = names.map((name) => authorize({ action: 'force', builder: name }));
        if (key !== '' && !form.builderNames.includes(builder?.name ?? '')) {
          const error = `is not a builder of this scheduler, which has ${form.builderNames.join(', ')}`;
          throw new InvalidForm({ builderid: error });
        }
        const values: Record<string, Json> = sent;
        return resultOf(
          await form.force({
            owner,
            builderNames: [...new Set(names)],
            values,
            also: (tx, added) => recordIn(tx, resultOf(added)),
          }),
        );
      },
    }),
  },
};

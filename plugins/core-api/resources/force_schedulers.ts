import type { ForceForm } from 'millwright/sdk';
import { derived, type Shape } from '../query/shape.ts';
import { FLAG, listOf, OBJECT, TEXT } from '../query/value_types.ts';

/** A form, as it is offered for one builder or for all of its builders. */
export interface OfferedForm {
  readonly form: ForceForm;
  readonly builderName?: string;
}

export const forceSchedulers: Shape<OfferedForm> = {
  name: 'forcescheduler',
  plural: 'forceschedulers',
  fields: {
    name: derived(TEXT, ({ form }) => form.name),
    button_name: derived(TEXT, ({ form }) => form.buttonName),
    label: derived(TEXT, ({ form }) => form.label),
    builder_names: derived(listOf(TEXT), ({ form }) => form.builderNames),
    enabled: {
      type: FLAG,
      async values(offers, { store }) {
        const disabled = await store.find('schedulers', { where: { enabled: false } });
        return offers.map(({ form }) => !disabled.some(({ name }) => name === form.name));
      },
    },
    all_fields: {
      type: listOf(OBJECT),
      values: (offers) => Promise.all(offers.map((it) => it.form.describe(it.builderName))),
    },
  },
};

import { definePlugin, defineService, type ForceForm, Forcing, keepWhile } from 'millwright/sdk';

const forcing = defineService({
  provides: Forcing,
  create() {
    const forms = new Map<string, ForceForm>();
    const api: Forcing = {
      register: (form, signal) => keepWhile(signal, forms, form.name, form),
      get: (name) => forms.get(name),
      list: (builderName) =>
        [...forms.values()]
          .filter((form) => builderName === undefined || form.builderNames.includes(builderName))
          .sort((a, b) => (a.name < b.name ? -1 : 1)),
    };
    return { api };
  },
});

export default definePlugin({ services: [forcing] });

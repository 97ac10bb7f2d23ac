import type { ComponentSpec } from 'millwright/sdk';
import { defineList, type ListInput, type WithSource } from './define_list.ts';
import { autoconfOptions, gnuAutoconfSteps } from './gnu_autoconf.ts';

/** The steps that update the last build's tree in place, and then only make and test it. */
export function quickSteps(
  options: ListInput<typeof autoconfOptions> & WithSource = {},
): ComponentSpec[] {
  const { source, configure = null, distcheck = null } = options;
  return gnuAutoconfSteps({
    ...options,
    configure,
    distcheck,
    source: source && incremental(source),
  });
}

/** The copy keeps the hidden link from a spec to a type that the configuration itself defines. */
function incremental(source: ComponentSpec): ComponentSpec {
  if (source.mode === undefined) return source;
  const { method: _, ...kept } = Object.getOwnPropertyDescriptors(source);
  const mode = { value: 'incremental', enumerable: true };
  return Object.defineProperties({ type: source.type }, { ...kept, mode });
}

/** Adds the steps of `quickSteps` to its build. */
export const Quick = defineList('Quick', autoconfOptions, quickSteps);

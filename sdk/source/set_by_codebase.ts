import { isPlainObject } from '../plugin/mod.ts';
import type { Step } from '../steps/mod.ts';

/** Sets a property such as `got_revision`: to the value, or with several codebases to one for each. */
export function setByCodebase(step: Step<{ codebase: string }>, name: string, value: string): void {
  const { codebase } = step.options;
  const earlier = step.properties[name];
  const isOnlyOne = codebase === '' && step.build.sourceStamps.length <= 1;
  const others = isPlainObject(earlier) ? earlier : {};
  step.setProperty(name, isOnlyOne ? value : { ...others, [codebase]: value });
}

import type { JsonObject, Step } from 'millwright/sdk';
import { showValue } from './show_value.ts';

/** Sets properties, lists them in a log if one is named, and returns a summary. */
export function recordProperties(
  step: Step,
  values: JsonObject,
  { source, logName }: { readonly source: string; readonly logName?: string },
): string {
  const entries = Object.entries(values);
  for (const [name, value] of entries) {
    step.setProperty(name, value, source);
    if (logName !== undefined) step.log(logName, 'text').write(`${name}: ${showValue(value)}\n`);
  }
  const [first] = entries;
  return first && entries.length === 1
    ? `property '${first[0]}' set`
    : `${entries.length} properties set`;
}

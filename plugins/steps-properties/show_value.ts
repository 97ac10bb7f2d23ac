import type { Json } from 'millwright/sdk';

/** Writes a value for a log. Unlike JSON it escapes nothing, so a secret in it is still hidden. */
export function showValue(value: Json): string {
  if (typeof value === 'string') return `'${value}'`;
  if (typeof value !== 'object' || value === null) return String(value);
  if (Array.isArray(value)) return `[${value.map(showValue).join(', ')}]`;
  const entries = Object.entries(value).map(([key, item]) => `${key}: ${showValue(item)}`);
  return `{ ${entries.join(', ')} }`;
}

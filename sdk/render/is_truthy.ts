import { isPlainObject } from '../plugin/mod.ts';

/**
 * Whether a value counts as true. As in Buildbot, an empty list or object does not.
 *
 * @example
 * isTruthy(build.properties.owners); // false for []
 */
export function isTruthy(value: unknown): boolean {
  if (Array.isArray(value)) return value.length > 0;
  return isPlainObject(value) ? Object.keys(value).length > 0 : Boolean(value);
}

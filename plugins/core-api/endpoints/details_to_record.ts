import { isPlainObject, type Json, type JsonObject } from 'millwright/sdk';

/** A force's other parameters may be files or confidential. Its buildset has them. */
const RECORDED = ['reason', 'branch', 'revision', 'priority', 'enabled'];
const LONGEST_TEXT = 1000;

/** What the record of an action keeps of its item, parameters and result. */
export function detailsToRecord(
  item: unknown,
  params: Readonly<Record<string, unknown>>,
  result: Json,
): JsonObject {
  const details: Record<string, Json> = {};
  if (isPlainObject(item) && typeof item.name === 'string') details.name = item.name;
  for (const key of RECORDED) {
    const value = params[key];
    if (typeof value === 'string' && value !== '') details[key] = value.slice(0, LONGEST_TEXT);
    if (typeof value === 'number' || typeof value === 'boolean') details[key] = value;
  }
  if (Array.isArray(result)) details.buildsetid = result[0];
  return details;
}

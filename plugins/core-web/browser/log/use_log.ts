import type { LogRow } from '../../wire/rows.ts';
import { useView } from '../data/use_live.ts';

/** A log's length as it grows, given what was known of it. */
export function useLog(known: LogRow): LogRow {
  const { data } = useView('log', { id: known.id }, known.complete ? [] : [`logs/${known.id}/*`]);
  return data === undefined || known.complete || known.lineCount > data.lineCount ? known : data;
}

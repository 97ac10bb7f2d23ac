import type { NewTestResult, Transaction } from 'millwright/sdk';
import { insert, insertAll } from '../rows.ts';
import type { Writing } from './writing.ts';

export async function addTestResults(
  { sql }: Writing,
  set: Parameters<Transaction['addTestResults']>[0],
  results: readonly NewTestResult[],
): Promise<number> {
  const count = (wanted: string): number =>
    results.filter(({ status }) => status === wanted).length;
  const counts = { passed: count('passed'), failed: count('failed'), skipped: count('skipped') };
  const setId = await insert(sql, 'testResultSets', { ...set, ...counts });
  const rows = results.map(({ name, status, message, path, line, duration }) => ({
    setId,
    name,
    status,
    message,
    path,
    line,
    duration,
  }));
  await insertAll(sql, 'testResults', rows);
  return setId;
}

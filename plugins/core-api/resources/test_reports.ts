import type { Condition } from 'millwright/sdk';
import { conditionOf } from '../query/columns.ts';
import { Resource } from '../query/resource.ts';
import { FLAG, INTEGER, orNull, TEXT } from '../query/value_types.ts';

export const testResultSets = new Resource('testResultSets', 'test_result_set', (column) => ({
  test_result_setid: column.plain('id', INTEGER),
  builderid: column.plain('builderId', INTEGER),
  buildid: column.plain('buildId', INTEGER),
  stepid: column.plain('stepId', INTEGER),
  description: column.plain('description', TEXT),
  category: column.constant(TEXT, 'pass_fail'),
  value_unit: column.constant(TEXT, 'boolean'),
  tests_passed: column.plain('passed', INTEGER),
  tests_failed: column.plain('failed', INTEGER),
  tests_skipped: column.plain('skipped', INTEGER),
  complete: column.constant(FLAG, true),
}));

export const testResults = new Resource('testResults', 'test_result', (column) => ({
  test_resultid: column.plain('id', INTEGER),
  builderid: {
    type: INTEGER,
    async values(records, { store }) {
      const where = { id: { in: [...new Set(records.map(({ setId }) => setId))] } };
      const sets = await store.find('testResultSets', { where });
      return records.map(({ setId }) => sets.find(({ id }) => id === setId)?.builderId ?? null);
    },
    where(filter) {
      const where = { builderId: conditionOf(filter) as Condition<number> };
      return { setId: { in: { from: 'testResultSets', select: 'id', where } } };
    },
  },
  test_result_setid: column.plain('setId', INTEGER),
  test_name: column.plain('name', TEXT),
  test_code_path: column.plain('path', orNull(TEXT)),
  line: column.plain('line', orNull(INTEGER)),
  duration_ns: column.scaled('duration', 1e9, 'In nanoseconds.'),
  value: column.spelled('status', { ...TEXT, description: '"0" if it failed, else "1".' }, [
    ['passed', '1'],
    ['skipped', '1'],
    ['failed', '0'],
  ]),
  status: column.plain('status', { ...TEXT, description: 'passed, failed or skipped' }),
  message: column.plain('message', orNull(TEXT)),
}));

import { Http, Workers } from 'millwright/sdk';
import { startMaster } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';

test('with only, a server that a worker needs takes a free port, and otherwise none starts', async () => {
  const only = [Workers];
  const master = await startMaster({ workers: [{ type: 'LocalWorker', name: 'local' }] }, { only });
  expect(new URL((await master.get(Http)).localUrl).port).not.toBe('8010');
  expect((await startMaster({}, { only })).log.join('\n')).not.toContain('listening');
});

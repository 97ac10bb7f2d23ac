import { FAILURE, SUCCESS } from 'millwright/sdk';
import { reporterContract } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import { breachOf, startHttpReceiver } from '../../test/test_support/http_receiver.ts';
import { startReportingMaster } from '../../test/test_support/reporting_master.ts';
import { PushjetNotifier } from './mod.ts';

const secret = 's'.repeat(32);
const RULES = {
  required: ['secret', 'message'],
  choices: { secret: [secret] },
  longest: { title: 255 },
};

async function startPushjet(options = {}) {
  const receiver = await startHttpReceiver(({ path, fields }) => ({
    status: path !== '/message' ? 404 : breachOf(fields, RULES) ? 400 : 200,
  }));
  const reporter = PushjetNotifier({ baseUrl: receiver.url, secret, ...options });
  return { receiver, reporter, credentials: [secret] };
}

reporterContract('PushjetNotifier', () => startPushjet());

test('the level follows the mode, and is otherwise left to the server', async () => {
  const { receiver, reporter } = await startPushjet({
    levels: { failing: 5 },
    subject: '%(result)s',
  });
  const master = await startReportingMaster([reporter]);
  await master.run('test', SUCCESS);
  await master.run('test', FAILURE);
  expect((await receiver.receives(2)).map(({ fields }) => [fields.title, fields.level])).toEqual([
    ['success', undefined],
    ['failure', '5'],
  ]);
});

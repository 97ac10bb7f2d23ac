import { FAILURE, SUCCESS } from 'millwright/sdk';
import { FakeClock, reporterContract } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import { basicAuth, breachOf, startHttpReceiver } from '../../test/test_support/http_receiver.ts';
import { startReportingMaster } from '../../test/test_support/reporting_master.ts';
import { GerritVerifyStatusPush } from './mod.ts';

const password = 'http-password-for-tests';
const properties = { 'event.change.number': 7, 'event.patchSet.number': 2 };

async function startGerrit(options = {}) {
  const receiver = await startHttpReceiver(({ path, headers, fields }) => {
    if (headers.authorization !== basicAuth('ci', password)) return { status: 401 };
    if (!/^\/a\/changes\/[^/]+\/revisions\/\w+\/verify-status~verifications$/.test(path))
      return { status: 404 };
    if (!fields.verifications) return { status: 400, body: 'Missing verifications field' };
    const rules = { required: ['name', 'value'], choices: { value: [-1, 0, 1] } };
    const breach = Object.values(fields.verifications).find((it) => breachOf(it, rules));
    return { status: breach ? 400 : 204 };
  });
  const reporter = GerritVerifyStatusPush({
    baseUrl: receiver.url,
    auth: ['ci', password],
    ...options,
  });
  return { receiver, reporter, properties, credentials: [password, btoa(`ci:${password}`)] };
}

reporterContract('GerritVerifyStatusPush', () => startGerrit());

test("votes on the event's patch set, or on those that gerrit_changes lists", async () => {
  const { receiver, reporter } = await startGerrit({ category: 'lab', abstain: true });
  const master = await startReportingMaster([reporter], { clock: new FakeClock() });
  await master.run('test', SUCCESS);
  await master.run('test', FAILURE, { properties });
  const gerrit_changes = [{ change_id: 'acme/app~main~I12', revision_id: 1 }];
  await master.run('test', SUCCESS, { properties: { gerrit_changes } });
  const calls = await receiver.receives(6);
  expect(calls.map(({ fields }) => fields.verifications.test.value)).toEqual([0, 0, -1, 0, 0, 1]);
  expect(calls[2].path).toContain('/changes/7/revisions/2/');
  expect(calls[2].fields.verifications.test).toMatchObject({
    category: 'lab',
    abstain: true,
    duration: '0m 0s',
  });
  expect(calls[5].path).toContain('/changes/acme%2Fapp~main~I12/revisions/1/');
});

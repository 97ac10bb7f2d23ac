import { deferred } from 'millwright/sdk';
import { exited, ScriptedWorker, startMaster, TEST_TOKEN } from 'millwright/sdk/testing';
import { apiOf } from '../../../test/test_support/api_client.ts';

const shell = (name: string, command: string) => ({
  type: 'ShellCommand',
  name,
  command,
  logEnviron: false,
});

/** A master whose builder `good` passes, `bad` fails, `slow` waits for `release`, `idle` never runs. */
export async function startLab(options = {}) {
  const gate = deferred<void>();
  const answer = async (primitive, { print }) => {
    if (primitive.kind !== 'shell') return { kind: 'done', value: null };
    print('stdout', 'out "é"\n');
    print('stderr', 'err\n');
    if (primitive.command === 'wait') await gate.promise;
    return exited(primitive.command === 'false' ? 1 : 0);
  };
  const builder = (name, steps, more = {}) => ({ name, workerNames: ['lab1'], steps, ...more });
  const tokens = [
    { name: 'tester', token: TEST_TOKEN, role: 'admin' },
    { name: 'dev', token: 'developer', role: 'developer' },
    { name: 'guest', token: 'viewer', role: 'viewer' },
  ];
  const master = await startMaster(
    {
      www: { auth: { tokens } },
      collapseRequests: false,
      workers: [
        ScriptedWorker({ name: 'lab1', answer }),
        { type: 'Worker', name: 'away', password: 'unused' },
      ],
      builders: [
        builder('good', [shell('compile', 'true'), shell('unit tests', 'true')], {
          tags: ['linux'],
        }),
        builder('bad', [shell('compile', 'false')], { tags: ['linux-arm'] }),
        builder('slow', [shell('wait', 'wait')]),
        builder('idle', [], { workerNames: ['away'] }),
      ],
      schedulers: [
        { type: 'ForceScheduler', name: 'force', builderNames: ['good', 'bad', 'slow', 'idle'] },
      ],
    },
    options,
  );
  const api = apiOf(master);
  const builders = await master.store.find('builders');
  const ids = Object.fromEntries(builders.map(({ name, id }) => [name, id]));
  return { master, api, ids, release: gate.resolve };
}

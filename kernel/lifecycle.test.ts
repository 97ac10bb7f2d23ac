import { Clock, callback, defineComponent, Host, ServiceKind, Site, z } from 'millwright/sdk';
import { scratchFolder, startMaster } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';

function probes() {
  const calls: string[] = [];
  const define = (type, takesOptions) =>
    defineComponent({
      kind: ServiceKind,
      type,
      options: z.object({
        name: z.string(),
        value: z.number().default(0),
        fails: z.string().optional(),
        fn: callback().optional(),
      }),
      needs: { clock: Clock },
      create(self, needs) {
        const hook = (name) => () => {
          calls.push(`${name} ${self.name} ${self.options.fn?.() ?? self.options.value}`);
          if (self.options.fails === name) throw new Error(`cannot ${name}`);
          if (self.options.fails === 'needs') return needs.store;
        };
        return {
          start: hook('start'),
          ready: hook('ready'),
          stop: hook('stop'),
          ...(takesOptions && { reconfigService: hook('reconfig') }),
        };
      },
    });
  return {
    taken: () => calls.splice(0),
    Live: define('Live', true),
    Fixed: define('Fixed', false),
  };
}

const start = (...services) => startMaster({ services }, { only: [Site] });

test('components are configured, started, made ready and stopped once', async () => {
  const { taken, Live } = probes();
  const master = await start(Live({ name: 'a' }), Live({ name: 'b' }));
  expect(taken()).toEqual([
    'reconfig a 0',
    'reconfig b 0',
    'start a 0',
    'start b 0',
    'ready a 0',
    'ready b 0',
  ]);
  await Promise.all([master.stop(), master.stop()]);
  expect(taken()).toEqual(['stop a 0', 'stop b 0']);
});

test('a reconfiguration touches only what changed, says what that was, and can go back', async () => {
  const { taken, Live, Fixed } = probes();
  const before = [
    Live({ name: 'same' }),
    Live({ name: 'edited' }),
    Fixed({ name: 'remade' }),
    Live({ name: 'gone' }),
  ];
  const master = await start(...before);
  taken();
  const changes = await master.reconfigure({
    title: 'New',
    services: [
      Live({ name: 'new' }),
      Fixed({ name: 'remade', value: 1 }),
      Live({ name: 'edited', value: 1 }),
      Live({ name: 'same' }),
    ],
  });
  expect(changes).toEqual({
    added: ['setting title', 'service new'],
    changed: ['service remade', 'service edited'],
    removed: ['service gone'],
    refreshed: [],
  });
  expect(taken().sort()).toEqual([
    'ready new 0',
    'ready remade 1',
    'reconfig edited 1',
    'reconfig new 0',
    'start new 0',
    'start remade 1',
    'stop gone 0',
    'stop remade 0',
  ]);
  await master.reconfigure({ services: before });
  expect(taken()).toContain('reconfig edited 0');
  expect((await master.get(Site)).title).toBe('Millwright');
});

test('a function takes its new value, though its text is the same', async () => {
  const { taken, Live } = probes();
  const closingOver = (value) => Live({ name: 'a', fn: () => value });
  const master = await start(closingOver(1));
  taken();
  expect(await master.reconfigure({ services: [closingOver(2)] })).toMatchObject({
    changed: [],
    refreshed: ['service a'],
  });
  expect(taken()).toEqual(['reconfig a 2']);
});

test('when one part fails, the old configuration stays whole', async () => {
  const { taken, Live } = probes();
  const master = await start(Live({ name: 'edited' }), Live({ name: 'gone' }));
  taken();
  const services = [
    Live({ name: 'edited', value: 1 }),
    Live({ name: 'good' }),
    Live({ name: 'bad', fails: 'start' }),
  ];
  await expect(master.reconfigure({ title: 'New', services })).rejects.toThrow(
    'services[2]: cannot start',
  );
  expect(taken()).toEqual(
    expect.arrayContaining([
      'stop bad 0',
      'stop good 0',
      'reconfig edited 0',
      'start gone 0',
      'ready gone 0',
    ]),
  );
  expect((await master.get(Site)).title).toBe('Millwright');
  await master.stop();
  expect(taken().sort()).toEqual(['stop edited 0', 'stop gone 0']);
});

test('a failed start unwinds, and frees the database', async () => {
  const { taken, Live } = probes();
  const basedir = scratchFolder();
  const services = [Live({ name: 'a' }), Live({ name: 'b', fails: 'start' })];
  await expect(startMaster({ services }, { basedir })).rejects.toThrow('services[1]: cannot start');
  expect(taken().filter((call) => /stop|ready/.test(call))).toEqual(['stop b 0', 'stop a 0']);
  await startMaster({}, { basedir });
});

test('a failure to get ready or to stop is reported, and harms nothing else', async () => {
  const { taken, Live } = probes();
  const master = await start(
    Live({ name: 'a', fails: 'ready' }),
    Live({ name: 'b', fails: 'stop' }),
  );
  const sick = (await master.get(Host)).health().filter(({ problem }) => problem !== null);
  expect(sick).toEqual([
    { kind: 'service', name: 'a', problem: expect.stringContaining('cannot ready') },
  ]);
  await master.stop();
  expect(taken()).toContain('stop a 0');
  expect(master.log.join('\n')).toContain('service b: failed to stop');
});

test('a component gets only what it declared', async () => {
  await expect(start(probes().Live({ name: 'a', fails: 'needs' }))).rejects.toThrow(
    'services[0]: Live asked for "store", which it did not declare. Add it to its "needs".',
  );
});

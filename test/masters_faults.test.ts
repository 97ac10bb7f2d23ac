// Masters and agents in processes of their own, on a real PostgreSQL.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { SUCCESS } from 'millwright/sdk';
import { freePort, scratchFolder, writeFiles } from 'millwright/sdk/testing';
import { expect, onTestFinished, test } from 'vitest';
import { databaseServer } from './test_support/database_servers.ts';
import { configFor, newLab, playRounds } from './test_support/fault_rounds.ts';
import { kernel, launchAgent, launchMaster } from './test_support/processes.ts';
import { startRelay } from './test_support/relay.ts';

const ROUNDS = Number(process.env.FAULT_ROUNDS ?? 3);
const FAULTS = [
  'kill master',
  'crash database',
  'cut',
  'freeze master',
  'stop master',
  'kill agent',
  'silence',
];
const LEASE = 4;
const server = databaseServer('postgresql');

const configure = (basedir, config) =>
  writeFiles(basedir, { 'master.config.ts': `export default ${JSON.stringify(config)}` });

async function startMasters(names, url, configOf) {
  return Promise.all(
    names.map(async (name) => {
      const [port, basedir] = [await freePort(), scratchFolder()];
      configure(basedir, { ...configOf(port), name, db: { url, lease: LEASE } });
      const master = { name, port, basedir, process: await launchMaster(basedir) };
      onTestFinished(() => void master.process.child.kill('SIGCONT'));
      return master;
    }),
  );
}

/** Freezes a master until the others have retired it, and waits until it has joined them again. */
async function freeze({ name, process }, url, meanwhile = async () => {}) {
  const from = process.output.length;
  process.child.kill('SIGSTOP');
  const active = `select 1 from masters where active and name = '${name}'`;
  await expect.poll(() => server.query(url, active), { interval: 200 }).toEqual([]);
  await meanwhile();
  process.child.kill('SIGCONT');
  await process.prints(/starting afresh.*is ready/s, from);
}

test(`builds outlive ${ROUNDS} rounds of faults on three masters`, {
  timeout: 90_000 * (ROUNDS + 1),
}, async (context) => {
  const [url, lab, workerNames] = [await server.newDatabase(context), newLab(), ['lab1', 'lab2']];
  const masters = await startMasters(['a', 'b', 'c'], url, (port) =>
    configFor(port, lab, workerNames),
  );
  const relays = await Promise.all(masters.map(({ port }) => startRelay(port)));
  const urls = relays.map((relay) => relay.url);
  const newAgent = (index) =>
    launchAgent(
      [...urls.slice(index), ...urls.slice(0, index)],
      workerNames[index],
      'for the test',
      join(lab, workerNames[index]),
    );
  const agents = [newAgent(0), newAgent(1)];
  let count = 0;

  // Each fault hits an agent, or the master that an agent is connected to.
  async function inflict(fault) {
    const agent = count++ % agents.length;
    const dialled = [...agents[agent].output.matchAll(/connected to (\S+) as/g)].at(-1)?.[1];
    const index = Math.max(
      0,
      urls.findIndex((it) => new URL(it).href === dialled),
    );
    const master = masters[index];
    if (fault === 'cut' || fault === 'silence') return relays[index][fault]();
    if (fault === 'freeze master') return freeze(master, url);
    if (fault === 'crash database') return server.crash().then(server.start);
    if (fault === 'kill agent') {
      await agents[agent].kill('SIGKILL');
      agents[agent] = newAgent(agent);
    } else {
      await master.process.kill(fault === 'kill master' ? 'SIGKILL' : 'SIGTERM');
      master.process = await launchMaster(master.basedir);
    }
  }
  const ports = masters.map(({ port }) => port);
  console.log(await playRounds({ rounds: ROUNDS, kinds: FAULTS, ports, lab, inflict }));
});

test('one build outlives a move from SQLite, a rolling upgrade, a frozen master and a dead one', {
  timeout: 180_000,
}, async (context) => {
  const [url, lab, token] = [
    await server.newDatabase(context),
    scratchFolder(),
    'a-token-for-this-test',
  ];
  const GATES = ['moved', 'a upgraded', 'b upgraded', 'frozen', 'killed'];
  const script = (gate) =>
    `echo ${gate} >> ran; echo before; until [ -e "${gate}" ]; do sleep 0.02; done; echo after`;
  const configOf = (port) => ({
    www: { port, auth: { tokens: [{ name: 'test', token, role: 'admin' }] } },
    workerHeartbeat: 1,
    workers: [{ type: 'Worker', name: 'lab1', password: 'for the test' }],
    schedulers: [{ type: 'ForceScheduler', name: 'force', builderNames: ['test'] }],
    builders: [
      {
        name: 'test',
        workerNames: ['lab1'],
        locks: [{ type: 'MasterLock', name: 'rig' }],
        steps: GATES.map((gate) => ({
          type: 'ShellCommand',
          command: script(gate),
          workdir: lab,
          logEnviron: false,
        })),
      },
    ],
  });
  const [a, b] = await Promise.all(
    ['a', 'b'].map(async (name) => ({
      name,
      port: await freePort(),
      basedir: scratchFolder(),
      process: undefined,
    })),
  );
  const api = async ({ port }, path) =>
    (await fetch(`http://127.0.0.1:${port}/api/v2/${path}`)).json();
  const ran = () =>
    existsSync(join(lab, 'ran')) ? readFileSync(join(lab, 'ran'), 'utf8').trim().split('\n') : [];
  async function start(master, db = { url, lease: LEASE }) {
    configure(master.basedir, { ...configOf(master.port), name: master.name, db });
    master.process = await launchMaster(master.basedir);
  }
  /** Waits until a master runs the build, and lets the build go one step on. */
  async function goesOn(master, gate) {
    await expect.poll(async () => (await api(master, 'progress')).progress).toHaveLength(1);
    writeFiles(lab, { [gate]: '' });
    const next = GATES[GATES.indexOf(gate) + 1];
    if (next) await expect.poll(ran).toContain(next);
  }

  await start(a, {});
  const urls = [a, b].map(({ port }) => `http://127.0.0.1:${port}/`);
  launchAgent(urls, 'lab1', 'for the test', join(lab, 'agent'));
  await kernel(['force', 'test', '--master', urls[0]], { env: { MILLWRIGHT_TOKEN: token } });
  await expect.poll(ran).toEqual(['moved']);
  await a.process.kill('SIGTERM');
  const move = () => kernel(['move-database', a.basedir, '--to', url]);
  expect(await move()).toMatchObject({ status: 0, stdout: expect.stringContaining('builds: 1,') });
  expect(await move()).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('has used the database'),
  });
  await start(a);
  await goesOn(a, 'moved');
  await start(b);

  for (const [old, other] of [
    [a, b],
    [b, a],
  ]) {
    expect(await old.process.kill('SIGTERM')).toBe(0);
    expect(old.process.output).not.toMatch(/ERROR/);
    await goesOn(other, `${old.name} upgraded`);
    await start(old);
  }

  onTestFinished(() => void a.process.child.kill('SIGCONT'));
  await freeze(a, url, () => goesOn(b, 'frozen'));
  await b.process.kill('SIGKILL');
  await goesOn(a, 'killed');

  await expect
    .poll(async () => (await api(a, 'builds')).builds)
    .toMatchObject([{ results: SUCCESS }]);
  expect(ran()).toEqual(GATES);
  for (const number of GATES.keys()) {
    const { logchunks } = await api(a, `builds/1/steps/${number}/logs/stdio/contents`);
    expect(
      logchunks
        .map((it) => it.content)
        .join('')
        .match(/^o.*/gm),
    ).toEqual(['obefore', 'oafter']);
  }
});

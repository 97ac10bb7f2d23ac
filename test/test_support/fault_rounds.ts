// What the fault tests build, and what must hold whatever is done to masters and agents meanwhile.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import fc from 'fast-check';
import { RETRY, SUCCESS } from 'millwright/sdk';
import { scratchFolder } from 'millwright/sdk/testing';
import { expect, vi } from 'vitest';

const TOKEN = 'a-token-for-the-fault-test';
const [BURSTS, LINES_IN_A_BURST] = [4, 500];
/** The commands of each step, by the name of its log. */
const STEPS = [['a'], ['b', 'c', 'd'], ['e']];

const COMMAND = `
echo "$BUILD $1" >> "$LAB/ran"
for burst in $(seq 0 ${BURSTS - 1}); do
  seq -f "$1 %g" $((burst * ${LINES_IN_A_BURST} + 1)) $((burst * ${LINES_IN_A_BURST} + ${LINES_IN_A_BURST}))
  sleep 0.02
done`;

const outputOf = (name) =>
  Array.from({ length: BURSTS * LINES_IN_A_BURST }, (_, index) => `${name} ${index + 1}`);

export const newLab = () => scratchFolder({ 'command.sh': COMMAND, ran: '' });

export function configFor(port: number, lab: string, workerNames = ['lab1']) {
  const command = (name) => ['sh', join(lab, 'command.sh'), name];
  const shell = (name, more?) => ({
    type: 'ShellCommand',
    command: command(name),
    logEnviron: false,
    ...more,
  });
  const builder = (name) => ({
    name,
    workerNames,
    maxRetries: 100,
    env: {
      LAB: lab,
      BUILD: { type: 'Interpolate', format: '%(prop:buildername)s#%(prop:buildnumber)s' },
    },
    steps: [
      shell('a'),
      {
        type: 'ShellSequence',
        commands: STEPS[1].map((it) => ({ command: command(it), logName: 'stdio' })),
        logEnviron: false,
      },
      shell('e', { locks: [{ type: 'MasterLock', name: 'one at a time' }] }),
    ],
  });
  return {
    www: {
      port,
      auth: { tokens: [{ name: 'test', token: TOKEN, role: 'admin' }] },
      changeHooks: [{ type: 'BaseHook' }],
    },
    workerHeartbeat: 1,
    collapseRequests: false,
    workers: workerNames.map((name) => ({ type: 'Worker', name, password: 'for the test' })),
    schedulers: [
      { type: 'ForceScheduler', name: 'force', builderNames: ['forced'] },
      {
        type: 'AnyBranchScheduler',
        name: 'changes',
        builderNames: ['changed'],
        treeStableTimer: 0.3,
      },
    ],
    builders: [builder('forced'), builder('changed')],
  };
}

// The moments favour the first milliseconds, when a force or a change is being stored.
const moment = fc.oneof(fc.noBias(fc.nat(25)), fc.noBias(fc.nat(1200)), fc.noBias(fc.nat(1200)));

function plansFor(rounds: number, kinds: readonly string[]) {
  const fault = fc.record({ kind: fc.noBias(fc.nat(kinds.length - 1)), afterMs: moment });
  // Every kind of fault comes up within the first rounds.
  return fc.sample(fc.array(fault, { minLength: 1, maxLength: 3 }), rounds).map((plan, round) =>
    plan.map(({ kind, afterMs }, index) => ({
      fault: kinds[index === 0 ? round % kinds.length : kind],
      afterMs,
    })),
  );
}

const patiently = (ask) => expect.poll(ask, { timeout: 60_000, interval: 100 });

/** Each round forces a build, sends a change, inflicts faults and checks. Calls go to each port in turn. */
export async function playRounds({ rounds, kinds, ports, lab, inflict }) {
  let calls = 0;
  const urlOf = (path) => `http://127.0.0.1:${ports[calls++ % ports.length]}/${path}`;
  async function read(path) {
    const response = await fetch(urlOf(`api/v2/${path}`));
    expect(response.status, path).toBe(200);
    return response.json();
  }
  // One of several masters may be starting afresh.
  const api = (path) => (ports.length > 1 ? vi.waitFor(() => read(path), 30_000) : read(path));
  /** Whether the master acknowledged it. */
  const post = (path, body) =>
    fetch(urlOf(path), {
      method: 'POST',
      headers: { authorization: `Bearer ${TOKEN}`, 'content-type': 'application/json' },
      body: JSON.stringify(body),
    }).then(
      (response) => response.ok,
      () => false,
    );

  async function checkBuild(build, mayBeRetried) {
    expect(mayBeRetried ? [SUCCESS, RETRY] : [SUCCESS], build.state_string).toContain(
      build.results,
    );
    const { steps } = await api(`builds/${build.buildid}/steps`);
    if (build.results === SUCCESS) expect(steps).toHaveLength(STEPS.length);
    for (const step of steps) {
      expect(step.complete).toBe(true);
      const { logs } = await api(`steps/${step.stepid}/logs`);
      expect(logs.filter((log) => !log.complete)).toEqual([]);
      const stdio = logs.find(({ name }) => name === 'stdio');
      const text = stdio
        ? (await api(`logs/${stdio.logid}/contents`)).logchunks.map((it) => it.content).join('')
        : '';
      const lines = text.split('\n').flatMap((line) => (line.startsWith('o') ? line.slice(1) : []));
      const wanted = STEPS[step.number].flatMap(outputOf);
      // No line is lost or repeated. A step that was cut short has the beginning.
      expect(lines.join()).toBe(
        (step.results === SUCCESS ? wanted : wanted.slice(0, lines.length)).join(),
      );
    }
  }

  const tally = {
    builds: 0,
    retried: 0,
    unacknowledged: 0,
    ...Object.fromEntries(kinds.map((it) => [it, 0])),
  };
  let lastBuild = 0;
  for (const [round, plan] of plansFor(rounds, kinds).entries()) {
    await patiently(async () =>
      (await api('workers')).workers.filter((it) => it.connected_to.length !== 1),
    ).toEqual([]);
    const mark = `round-${round}`;
    const acknowledged = Promise.all([
      post('api/v2/forceschedulers/force', {
        jsonrpc: '2.0',
        id: 1,
        method: 'force',
        params: { revision: `f-${mark}` },
      }),
      post('change_hook/base', {
        author: 'author',
        comments: mark,
        branch: 'main',
        revision: `c-${mark}`,
      }),
    ]);
    const faults = plan.map(({ fault }) => fault);
    for (const { fault, afterMs } of plan) {
      await delay(afterMs);
      await inflict(fault, api);
      tally[fault]++;
    }

    // What was acknowledged is there once, and what was not is there at most once.
    const [wasForced, wasChanged] = await acknowledged;
    const changes = (await api(`changes?revision=c-${mark}`)).changes.length;
    const buildsetsFor = async (revision) =>
      (await api('buildsets?order=-bsid&limit=6')).buildsets.filter(
        (it) => it.sourcestamps[0].revision === revision,
      );
    expect(wasChanged ? [1] : [0, 1]).toContain(changes);
    await patiently(() => buildsetsFor(`c-${mark}`)).toHaveLength(changes);
    await patiently(async () => (await api('buildsets?complete=false')).buildsets).toEqual([]);
    expect(wasForced ? [1] : [0, 1]).toContain((await buildsetsFor(`f-${mark}`)).length);
    expect(await buildsetsFor(`c-${mark}`)).toHaveLength(changes);

    // Only the agent's own death may cost a build its place.
    const { builds } = await api(`builds?buildid__gt=${lastBuild}&order=buildid`);
    for (const build of builds) await checkBuild(build, faults.includes('kill agent'));
    const good = builds.filter(({ results }) => results === SUCCESS).map((it) => it.buildrequestid);
    expect(good.toSorted()).toEqual([...new Set(builds.map((it) => it.buildrequestid))].sort());
    lastBuild = builds.at(-1)?.buildid ?? lastBuild;

    // No command runs twice.
    const ran = readFileSync(join(lab, 'ran'), 'utf8').split('\n');
    expect(new Set(ran).size).toBe(ran.length);
    tally.builds += builds.length;
    tally.retried += builds.length - good.length;
    tally.unacknowledged += Number(!wasForced) + Number(!wasChanged);
  }
  expect(tally.builds).toBeGreaterThan(rounds);
  return tally;
}

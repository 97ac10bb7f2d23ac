import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:tls';
import fc from 'fast-check';
import { EXCEPTION, SUCCESS } from 'millwright/sdk';
import {
  configErrors,
  freePort,
  latentWorkerContract,
  scratchFolder,
  startMaster,
  writeFiles,
} from 'millwright/sdk/testing';
import { afterAll, expect, test } from 'vitest';
import { launchMaster } from '../../test/test_support/processes.ts';
import { selfSigned } from '../../test/test_support/self_signed.ts';
import { demultiplex } from './demultiplex.ts';
import { DockerLatentWorker } from './mod.ts';
import { gateTo, IMAGE, podman, stopPodman } from './test_support/podman.ts';
import { startRegistry } from './test_support/registry.ts';

afterAll(stopPodman);

const hostConfig = { NetworkMode: 'host' };
const property = (name, fallback) => ({ type: 'Property', name, default: fallback });
const configOf = (options, command = 'true') => ({
  workers: [DockerLatentWorker({ name: 'w', hostConfig, ...options })],
  builders: [{ name: 'b', workerNames: ['w'], steps: [{ type: 'ShellCommand', command }] }],
});

latentWorkerContract('DockerLatentWorker', async (context) => {
  const engine = await podman(context);
  const gate = await gateTo(engine);
  return {
    make: (options, { flavour, shared, image, command }) =>
      DockerLatentWorker({
        ...options,
        dockerHost: `tcp://127.0.0.1:${gate.port}`,
        image: image === 'absent' ? 'localhost/absent' : IMAGE,
        env: { FLAVOUR: flavour },
        volumes: [`${shared}:${shared}`],
        hostConfig,
        command,
      }),
    instances: engine.containers,
    kill: (id) => engine.call('POST', `/containers/${id}/kill`),
    setReachable: (isOpen) => void Object.assign(gate, { isOpen }),
  };
});

test('a build goes on when its master is killed, and the password is in no process list', async (context) => {
  const { dockerHost, containers, call } = await podman(context);
  const [basedir, shared, port] = [scratchFolder(), scratchFolder(), await freePort()];
  const command = `cd /shared; cat /millwright/password >>seen; echo before
    until [ -e go ]; do sleep 0.1; done; echo after`;
  const config = {
    ...configOf({ dockerHost, image: IMAGE, volumes: [`${shared}:/shared`] }, command),
    www: { port },
    schedulers: [{ type: 'Periodic', name: 'now', builderNames: ['b'], periodicBuildTimer: 3600 }],
  };
  writeFiles(basedir, { 'master.config.ts': `export default ${JSON.stringify(config)}` });
  const first = await launchMaster(basedir);
  const seen = () => (existsSync(`${shared}/seen`) ? readFileSync(`${shared}/seen`, 'utf8') : '');
  await expect.poll(seen).toHaveLength(32);
  const [name] = await containers();
  const commandLines = readdirSync('/proc').flatMap((pid) => {
    try {
      return readFileSync(`/proc/${pid}/cmdline`, 'utf8');
    } catch {
      return [];
    }
  });
  const visible = JSON.stringify([commandLines, await call('GET', `/containers/${name}/json`)]);
  expect(commandLines.join()).toContain('/millwright/agent.cjs');
  expect(visible.includes(seen())).toBe(false);

  await first.kill('SIGKILL');
  const second = await launchMaster(basedir);
  await second.prints(/w has connected/);
  writeFiles(shared, { go: '' });
  await second.prints(/b #1: success/);
  const log = await fetch(`http://127.0.0.1:${port}/api/v2/builds/1/steps/1/logs/stdio/raw`);
  expect(await log.text()).toMatch(/^before\nafter\n/m);
  expect(seen()).toHaveLength(32);
  await expect.poll(containers).toEqual([]);
  await expect.poll(async () => (await call('GET', '/volumes')).Volumes).toEqual([]);
});

test('builds a Dockerfile once, over TLS, and runs it read-only as another user', async (context) => {
  const { key, cert } = selfSigned(context);
  const serve = (accept) => createServer({ key, cert, ca: cert, requestCert: true }, accept);
  const { port } = await gateTo(await podman(context), serve);
  const options = {
    dockerHost: `tcp://127.0.0.1:${port}`,
    tls: { ca: cert, cert, key: String(key) },
    dockerfile: property('file', `FROM ${IMAGE}\nARG WORD\nENV WORD=$WORD\nENTRYPOINT ["false"]`),
    buildArgs: { WORD: 'built' },
    user: '1234',
    workdir: '/tmp/work',
    hostConfig: { network_mode: 'host', readonlyRootfs: true, Tmpfs: { '/tmp': 'rw,mode=1777' } },
  };
  const master = await startMaster(configOf(options, 'echo $WORD $(id -u)'));
  const [first, second] = [await master.build('b'), await master.build('b')];
  expect([first.result, first.steps[1].stdout]).toEqual([SUCCESS, 'built 1234\n']);
  expect(first.steps[0].logs.stdio).toContain('ARG WORD');
  expect(second.steps[0].logs.stdio).not.toContain('ARG WORD');

  const broken = await master.build('b', { properties: { file: `FROM ${IMAGE}\nCOPY none /` } });
  expect(broken).toMatchObject({ result: EXCEPTION, number: 3 });
  expect(broken.summary).toContain('cannot build the Dockerfile');
});

test('pulls with credentials and progress, and does not retry what is hopeless', async (context) => {
  const { dockerHost, registryPort, containers } = await podman(context);
  await startRegistry(registryPort, 'letmein');
  const registry = `127.0.0.1:${registryPort}`;
  const registryAuth = { [registry]: { username: 'ci', password: 'letmein' } };
  const image = property('image', `${registry}/tiny`);
  const master = await startMaster(configOf({ dockerHost, image, autopull: true, registryAuth }));
  const pulled = await master.build('b');
  expect(pulled.steps[0].logs.stdio).toMatch(/^\w+: Download complete$/m);
  expect(pulled).toMatchObject({ result: EXCEPTION, number: 1 });
  expect(pulled.summary).toContain('cannot run node');

  const absent = await master.build('b', { properties: { image: `${registry}/absent:2` } });
  expect(absent).toMatchObject({ result: EXCEPTION, number: 2 });
  expect(absent.summary).toContain('cannot pull the image');
  const odd = await master.build('b', { properties: { image: 'a/../../containers' } });
  expect(odd.summary).toContain('is no name of an image');
  expect(await containers()).toEqual([]);
});

test('checks its options', async () => {
  const errorsOf = (options) => configErrors(configOf(options));
  expect(await errorsOf({ dockerHost: 'unix:///none' })).toEqual([
    'workers[0].image: is required, unless there is a dockerfile',
  ]);
  expect(await errorsOf({ docker_host: 'unix:///none', image: 'a', volumes: ['/a'] })).toEqual([
    'workers[0].volumes[0]: expected SOURCE:/TARGET, or SOURCE:/TARGET:ro',
    'workers[0].docker_host: unknown option. Did you mean "dockerHost"?',
  ]);
});

test('a log is the same wherever its frames divide it', () => {
  const frameOf = (bytes) => {
    const header = Buffer.from([1, 0, 0, 0, 0, 0, 0, 0]);
    header.writeUInt32BE(bytes.length, 4);
    return Buffer.concat([header, bytes]);
  };
  fc.assert(
    fc.property(fc.string({ unit: 'grapheme' }), fc.nat(30), (text, cut) => {
      const bytes = Buffer.from(text);
      const frames = [bytes.subarray(0, cut), bytes.subarray(cut)].map(frameOf);
      expect(demultiplex(Buffer.concat(frames))).toBe(text);
    }),
  );
});

import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { AgentProgram, defineStep, EXCEPTION, FAILURE, Http, SUCCESS, z } from 'millwright/sdk';
import { scratchFolder, startMaster, TEST_TOKEN, writeFiles } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import { untilFile } from './test_support/commands.ts';
import { startHttpReceiver } from './test_support/http_receiver.ts';
import { Launched } from './test_support/processes.ts';
import { writeSecrets } from './test_support/secret_files.ts';
import { startRelay } from './test_support/start_relay.ts';
import { hmac } from './test_support/webhooks.ts';

// Each part of each secret holds the mark, so that a search for it finds any fragment.
const MARK = /zq\dx/;
const SECRETS = {
  token: 'zq1x/zq2x+zq3x',
  key: 'zq4x first line\n"zq5x" second line\nzq6x third line',
  odd: 'zq7x${HOME}zq7x',
  password: 'zq8x-of-the-worker',
  hook: 'zq9x-of-the-hook',
  forge: 'zq0x-of-the-forge',
};

const secret = (name) => ({ type: 'Secret', name });
const text = (format) => ({ type: 'Interpolate', format });
const shell = (name, command, more) => ({ type: 'ShellCommand', name, command, ...more });
const ENV = { TOKEN: secret('token'), KEY: secret('key'), ODD: secret('odd') };

const Careless = defineStep({
  type: 'Careless',
  options: z.object({}),
  async run(step) {
    const token = await step.build.secret('token');
    step.addUrl(token, `https://example.org/?a=${token}&b=${encodeURIComponent(token)}`);
    step.setProperty(token, { [token]: [token] });
    step.setStatistic('seen', token);
    for (const piece of [token.slice(0, 7), token.slice(7), '\n']) step.log(token).write(piece);
    await step.addTestResults(token, [{ name: token, status: 'failed', message: token }]);
    await step.once('remember', () => token);
    throw new TypeError(`a bug that quotes ${token}`);
  },
});

async function start(steps, { workerName = 'lab1', ...config } = {}) {
  const [basedir, agentDir] = [scratchFolder(), scratchFolder()];
  writeSecrets(join(basedir, 'secrets'), SECRETS);
  const isLocal = workerName === 'local';
  const worker = isLocal
    ? { type: 'LocalWorker' }
    : { type: 'Worker', password: secret('password') };
  const whole = {
    secretsProviders: [{ type: 'SecretInAFile', dirname: 'secrets' }],
    workers: [{ ...worker, name: workerName }],
    builders: [{ name: 'test', workerNames: [workerName], steps }],
    ...config,
  };
  const master = await startMaster(whole, { basedir });
  const url = (await master.get(Http)).localUrl;
  const args = [
    await (await master.get(AgentProgram)).path(),
    '--master',
    url,
    '--name',
    workerName,
    '--basedir',
    agentDir,
  ];
  const env = { MILLWRIGHT_WORKER_PASSWORD: SECRETS.password };
  const agent = isLocal ? undefined : new Launched(process.execPath, args, { env });
  /** Every byte that master and agent have written, and what they have said. */
  const traces = () => ({
    ...filesIn(join(basedir, '.millwright')),
    ...filesIn(agentDir),
    "the master's log": master.log.join('\n'),
    "the agent's log": agent?.output ?? '',
  });
  const samePort = { ...whole, www: { port: Number(new URL(url).port) } };
  return { master, traces, restart: () => master.restart(samePort) };
}

function filesIn(folder) {
  const paths = readdirSync(folder, { recursive: true }).map((name) => join(folder, name));
  const isFile = (path) => statSync(path, { throwIfNoEntry: false })?.isFile();
  return Object.fromEntries(
    paths.filter(isFile).map((path) => [path, readFileSync(path, 'latin1')]),
  );
}

function expectNoSecretIn(places) {
  for (const [place, content] of Object.entries(places)) {
    const at = content.search(MARK);
    expect(
      at < 0 ? undefined : content.slice(Math.max(0, at - 80), at + 40),
      place,
    ).toBeUndefined();
  }
}

test.each(['local', 'lab1'])(
  'a careless build on %s leaves no secret anywhere',
  async (workerName) => {
    const relay = await startRelay({ disabledCommands: ['STARTTLS'] });
    const steps = [
      shell(text('deploy %(secret:token)s'), ['ls', secret('token')], { env: ENV }),
      shell('lines', 'echo "$KEY"; echo "$KEY" | sed -n 2p >&2; echo "$ODD"', { env: ENV }),
      shell('split', 'printf %.7s "$TOKEN"; sleep 0.2; echo "$TOKEN" | cut -c8-', { env: ENV }),
      shell('input', 'cat', { initialStdin: secret('key') }),
      shell('no such program', [secret('token')]),
      { type: 'SetPropertyFromCommand', command: ['echo', secret('token')], property: 'echoed' },
      {
        type: 'SetProperty',
        property: 'link',
        value: text('https://ci:%(secret:token)s@example.org'),
      },
      {
        type: 'MasterShellCommand',
        command: ['echo', secret('key')],
        env: { ...ENV, PATH: '${PATH}' },
      },
      Careless(),
    ];
    const mail = {
      type: 'MailNotifier',
      ...relay.options,
      extraRecipients: ['lab@example.org'],
      addLogs: true,
      mode: ['all'],
    };
    const { master, traces } = await start(steps, { workerName, reporters: [mail] });
    const build = await master.build('test');

    expect(build.steps[0]).toMatchObject({
      name: 'deploy <token>',
      result: FAILURE,
      summary: "'ls <token>' (failure)",
    });
    expect(build.steps[1]).toMatchObject({ stdout: '<key>\n<odd>\n', stderr: '<key>\n' });
    expect(build.steps.slice(2, 4).map(({ stdout }) => stdout)).toEqual(['<token>\n', '<key>\n']);
    expect(build.properties).toMatchObject({
      echoed: '<token>',
      link: 'https://ci:<token>@example.org',
    });
    expect(build.steps.at(-1)).toMatchObject({
      result: EXCEPTION,
      urls: [{ url: 'https://example.org/?a=<token>&b=<token>' }],
    });
    const [sent] = await relay.receives(1);
    const attached = sent.attachments
      .map(({ content }) => Buffer.from(content).toString())
      .join('');
    expect(attached).toContain('<token>');
    await master.stop();
    // Long logs are compressed in the file, so they are searched as the store gives them too.
    expectNoSecretIn({
      build: JSON.stringify(build),
      mail: JSON.stringify(sent),
      attached,
      ...traces(),
    });
  },
);

test('secrets stay hidden in the spool while the master is away, and after its restart', async () => {
  const gate = scratchFolder();
  const print = 'echo "$TOKEN"; echo "$KEY"';
  const { master, traces, restart } = await start([
    shell('keep', `echo "$ODD" > ${gate}/kept`, { env: { ODD: secret('odd') } }),
    shell('long', `${print}; ${untilFile(`${gate}/open`)}; ${print}; echo 'while' away`, {
      env: { TOKEN: secret('token'), KEY: secret('key') },
    }),
    shell('later', `cat ${gate}/kept`),
  ]);
  const requestId = await master.request('test');
  await master.until(async () => (await master.report(1)).steps[1]?.stdout.includes('<key>'));
  expectNoSecretIn(traces());
  await master.stop();
  writeFiles(gate, { open: '' });
  await expect.poll(() => Object.values(traces()).join()).toContain('while away\n');
  expectNoSecretIn(traces());
  await restart();
  const build = await master.finished(requestId);
  expect(build).toMatchObject({ number: 1, result: SUCCESS });
  expect(build.steps.map(({ stdout }) => stdout)).toEqual([
    '',
    '<token>\n<key>\n<token>\n<key>\nwhile away\n',
    '<odd>\n',
  ]);
  expect(readFileSync(`${gate}/kept`, 'utf8')).toBe(`${SECRETS.odd}\n`);
  await master.stop();
  expectNoSecretIn({ build: JSON.stringify(build), ...traces() });
});

test('a missing secret is an error that names it, and its command does not run', async () => {
  const ran = join(scratchFolder(), 'ran');
  const steps = [shell('deploy', ['touch', ran, text('%(secret:tokne)s')])];
  const build = await (await start(steps, { workerName: 'local' })).master.build('test');
  expect(build.result).toBe(EXCEPTION);
  expect(build.summary).toContain('there is no secret "tokne"');
  expect(existsSync(ran)).toBe(false);
});

test('tries and forks get only the secrets allowed them; hooks and reporters take Secrets', async () => {
  const forge = await startHttpReceiver(() => ({ status: 201, body: {} }));
  const steps = ['key', 'token'].map((name) => shell(name, ['echo', secret(name)]));
  const { master, traces } = await start(steps, {
    secretsForUntrusted: ['key'],
    www: { changeHooks: [{ type: 'GitHubHook', secret: secret('hook') }] },
    reporters: [{ type: 'GitHubStatusPush', baseUrl: forge.url, token: secret('forge') }],
    schedulers: [
      { type: 'AnyBranchScheduler', name: 'all', builderNames: ['test'] },
      { type: 'Try_Userpass', name: 'try', builderNames: ['test'] },
    ],
  });
  const published = createRequire(import.meta.url)('@octokit/webhooks-examples');
  const opened = published
    .find(({ name }) => name === 'pull_request')
    .examples.find(({ action }) => action === 'opened');
  const openPull = (from, sha, key = SECRETS.hook) => {
    const { head } = opened.pull_request;
    const moved = { ...head, sha: sha.repeat(40), repo: { ...head.repo, full_name: from } };
    const body = JSON.stringify({
      ...opened,
      pull_request: { ...opened.pull_request, head: moved },
    });
    const headers = {
      'content-type': 'application/json',
      'x-github-event': 'pull_request',
      'x-hub-signature-256': `sha256=${hmac(body, key)}`,
    };
    return master.fetch('/change_hook/github', { method: 'POST', headers, body });
  };
  const outcomeOf = async (requestId) =>
    (await master.finished(requestId)).steps.map(({ stdout, summary }) => stdout || summary);
  const withheld = ['<key>\n', expect.stringContaining('the secret "token" is withheld')];

  expect((await openPull('stranger/fork', '1', 'a guess')).status).toBe(401);
  await openPull('stranger/fork', '1');
  expect(await outcomeOf(1)).toEqual(withheld);
  await openPull(opened.pull_request.base.repo.full_name, '2');
  expect(await outcomeOf(2)).toEqual(['<key>\n', '<token>\n']);

  const post = (path, body) =>
    master.fetch(path, {
      method: 'POST',
      body: JSON.stringify(body),
      headers: { authorization: `Bearer ${TEST_TOKEN}`, 'content-type': 'application/json' },
    });
  await post('/try', { id: 'one', patch: btoa('a diff') });
  expect(await outcomeOf(3)).toEqual(withheld);
  await post('/api/v2/builds/1', { jsonrpc: '2.0', method: 'rebuild' });
  expect(await outcomeOf(4)).toEqual(withheld);

  const [status] = await forge.receives(1);
  expect(status.headers.authorization).toContain(SECRETS.forge);
  await master.stop();
  expectNoSecretIn(traces());
});

test('by default, an untrusted build gets no secret', async () => {
  const { master } = await start([shell('deploy', ['echo', secret('key')])], {
    workerName: 'local',
  });
  expect((await master.build('test', { untrusted: true })).summary).toContain('is withheld');
});

import {
  freePort,
  requireProgram,
  scratchFolder,
  startMaster,
  TEST_TOKEN,
} from 'millwright/sdk/testing';
import { expect, onTestFinished, test } from 'vitest';
import { startBuildbot } from '../bench/buildbot.ts';
import { apiOf } from './test_support/api_client.ts';

const BUILDBOT_CONFIG = `
c['www']['change_hook_dialects'] = {'base': True}
c['builders'] = [util.BuilderConfig(name='test', workernames=['lab1'], tags=['linux'],
    factory=util.BuildFactory([
        steps.ShellCommand(name=name, command=['echo', 'hello'], logEnviron=False)
        for name in ['first', 'second']]))]
c['schedulers'] = [
    schedulers.AnyBranchScheduler(name='all', builderNames=['test']),
    schedulers.ForceScheduler(name='force', builderNames=['test'],
        codebases=[util.CodebaseParameter('', project='fixed', patch=util.PatchParameter())],
        properties=[
            util.StringParameter('text', default='x', size=30), util.TextParameter('notes'),
            util.IntParameter('jobs'), util.BooleanParameter('clean', default=True),
            util.ChoiceStringParameter('arch', choices=['arm', 'x86'], default='arm'),
            util.FixedParameter('fixed', default='f'), util.FileParameter('file'),
            util.AnyPropertyParameter('any'),
            util.NestedParameter('db', layout='tabs', fields=[util.StringParameter('host')])])]
`;

const CONFIG = {
  www: { changeHooks: [{ type: 'BaseHook' }] },
  workers: [{ type: 'LocalWorker', name: 'lab1' }],
  builders: [
    {
      name: 'test',
      workerNames: ['lab1'],
      tags: ['linux'],
      steps: ['first', 'second'].map((name) => ({
        type: 'ShellCommand',
        name,
        command: ['echo', 'hello'],
        logEnviron: false,
      })),
    },
  ],
  schedulers: [
    { type: 'AnyBranchScheduler', name: 'all', builderNames: ['test'] },
    {
      type: 'ForceScheduler',
      name: 'force',
      builderNames: ['test'],
      codebases: [
        { type: 'CodebaseParameter', project: 'fixed', patch: { type: 'PatchParameter' } },
      ],
      properties: [
        { type: 'StringParameter', name: 'text', default: 'x', size: 30 },
        { type: 'TextParameter', name: 'notes' },
        { type: 'IntParameter', name: 'jobs' },
        { type: 'BooleanParameter', name: 'clean', default: true },
        { type: 'ChoiceStringParameter', name: 'arch', choices: ['arm', 'x86'], default: 'arm' },
        { type: 'FixedParameter', name: 'fixed', default: 'f' },
        { type: 'FileParameter', name: 'file' },
        { type: 'AnyPropertyParameter', name: 'any' },
        {
          type: 'NestedParameter',
          name: 'db',
          layout: 'tabs',
          fields: [{ type: 'StringParameter', name: 'host' }],
        },
      ],
    },
  ],
};

/** Each of these is in docs/api.md, with its reason. */
const KEPT_DIFFERENCES = [
  ': 404, here 200',
  'buildsets.sourcestamps.patch.body: null, here string',
  'buildsets.sourcestamps.revision: string, here null',
  'changes/n:changeid/properties_list: 500, here 200',
  'forceschedulers.all_fields.fields.fields.maxsize: null, here integer',
  'forceschedulers.all_fields.fields.maxsize: null, here integer',
  'forceschedulers.all_fields.fields.regex: null, here string',
  'logchunks: 500, here 404',
  'masters/n:masterid/changesources/n:changesourceid: 500, here 404',
  'no event builds/*/update',
  'no event steps/*/updated',
  'sourcestamps.patch.body: null, here string',
  'sourcestamps.revision: string, here null',
  'steps: 3 items, here 2',
];

const QUERIES = [
  'builds?order=-buildid&field=buildid&field=results',
  'builds?buildid__in=1&buildid__in=3&complete=true&field=buildid&field=complete',
  'builds?number__ge=2&number__ne=3&field=number',
  'builds?property=jobs&property=db&field=properties',
  'buildrequests/2?property=arch&field=properties',
  'buildrequests?claimed=true&field=claimed&field=results',
  'builders?tags__contains=linux&field=tags',
  'changes?branch=main&field=branch&field=author&field=files&field=comments',
  'builds/1/steps?name__contains=ir&field=name&field=results',
  'builds/99/steps',
];

const NAMES = {
  buildername: 'test',
  name: 'lab1',
  schedulername: 'force',
  step_name: 'first',
  stepid: 2,
  log_slug: 'stdio',
};

/** A change is built, a build is forced, and that is rebuilt. Returns what a client saw. */
async function play(url: string) {
  const site = { fetch: (path, init) => fetch(new URL(path, url), init) };
  const api = apiOf(site);
  const events = (await site.fetch('/sse/listen/*/*/*')).body.pipeThrough(new TextDecoderStream());
  const reader = events.getReader();
  onTestFinished(() => reader.cancel().catch(() => {}));
  let stream = '';
  async function untilComplete(buildset: number) {
    const key = new RegExp(`"buildsets", ?"${buildset}", ?"complete"`);
    while (!key.test(stream)) stream += (await reader.read()).value;
  }
  const change = {
    author: 'dev',
    branch: 'main',
    revision: 'abc',
    comments: 'Fix',
    files: '["a.c"]',
    repository: 'r',
    project: 'p',
  };
  await site.fetch('/change_hook/base', {
    method: 'POST',
    headers: { authorization: `Bearer ${TEST_TOKEN}` },
    body: new URLSearchParams(change),
  });
  await untilComplete(1);
  const form = { builderid: '1', branch: 'next', jobs: '4', db_host: 'h', patch_body: 'diff\n' };
  const forced = await api.call('forceschedulers/force', 'force', form);
  await untilComplete(2);
  const rebuilt = await api.call('builds/2', 'rebuild');
  await untilComplete(3);
  const { status, error } = await api.call('forceschedulers/force', 'force', { jobs: 'x' });
  const keys = [...stream.matchAll(/"key": ?\["(\w+)", ?"\d+", ?"(\w+)"/g)];
  return {
    site,
    api,
    replies: [forced, rebuilt, status, error.code, Object.keys(error.message)],
    events: new Set(keys.map(([, topic, verb]) => `${topic}/*/${verb}`)),
  };
}

const typeOf = (value) =>
  value === null
    ? 'null'
    : Array.isArray(value)
      ? 'list'
      : Number.isInteger(value)
        ? 'integer'
        : typeof value;

/** Where ours lacks something of theirs, or has another type. What ours has besides is no matter. */
function differences(theirs, ours, place: string): string[] {
  if (typeOf(theirs) !== typeOf(ours)) return [`${place}: ${typeOf(theirs)}, here ${typeOf(ours)}`];
  if (Array.isArray(theirs)) {
    const missing =
      theirs.length > ours.length ? [`${place}: ${theirs.length} items, here ${ours.length}`] : [];
    const common = theirs.slice(0, ours.length);
    return [...missing, ...common.flatMap((item, at) => differences(item, ours[at], place))];
  }
  if (typeOf(theirs) !== 'object') return [];
  return Object.keys(theirs).flatMap((key) =>
    differences(theirs[key], ours[key], `${place}.${key}`),
  );
}

test("a client sees the same paths, fields and types as on Debian's Buildbot", async (context) => {
  requireProgram(context, 'buildbot', 'buildbot');
  requireProgram(context, 'buildbot-worker', 'buildbot-worker');
  const buildbot = await startBuildbot({
    folder: scratchFolder(),
    ports: { www: await freePort(), workers: await freePort() },
    workerNames: ['lab1'],
    config: BUILDBOT_CONFIG,
  });
  onTestFinished(buildbot.stop);
  const master = await startMaster(CONFIG);
  const [theirs, ours] = await Promise.all(
    [buildbot.url, (await master.fetch('/api')).url].map(play),
  );

  expect(ours.replies).toEqual(theirs.replies);
  for (const query of QUERIES)
    expect(await ours.api.get(query), query).toEqual(await theirs.api.get(query));
  const page = 'buildsets?order=-bsid&offset=1&limit=1&field=bsid';
  expect(await ours.api.list(page)).toEqual(await theirs.api.list(page));
  const [form] = await ours.api.list('forceschedulers/force');
  // Buildbot added this field after 3.7.
  expect(form.all_fields[0].fields.pop().name).toBe('priority');
  const withoutLimits = (it) =>
    JSON.parse(
      JSON.stringify(it, (key, value) => (/^(maxsize|regex)$/.test(key) ? undefined : value)),
    );
  expect([form]).toMatchObject(withoutLimits(await theirs.api.list('forceschedulers/force')));

  const found = new Set(
    [...theirs.events].filter((it) => !ours.events.has(it)).map((it) => `no event ${it}`),
  );
  const specs = await theirs.api.list('application.spec');
  expect(specs.length).toBeGreaterThan(100);
  for (const { path: pattern } of specs.filter(({ type }) => type !== 'spec')) {
    const path = `/api/v2/${pattern.replace(/\w?:(\w+)/g, (_, name) => NAMES[name] ?? 1)}`;
    const [their, our] = await Promise.all([theirs, ours].map(({ site }) => site.fetch(path)));
    const [theirText, ourText] = [await their.text(), await our.text()];
    if (their.status !== our.status) found.add(`${pattern}: ${their.status}, here ${our.status}`);
    else if (path.endsWith('/raw'))
      expect([theirText, ourText]).toEqual(Array(2).fill(expect.stringMatching(/^hello$/m)));
    else
      for (const it of differences(JSON.parse(theirText), JSON.parse(ourText), ''))
        found.add(it.slice(1));
  }
  expect([...found].sort()).toEqual(KEPT_DIFFERENCES);
}, 180_000);

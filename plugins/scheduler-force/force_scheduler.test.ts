import { defineParameter, Forcing, sourceStampsOf, valuesOf, z } from 'millwright/sdk';
import { configErrors, ScriptedWorker, startMaster } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import * as force from './mod.ts';

const { ForceScheduler, StringParameter, CodebaseParameter, NestedParameter } = force;

const configWith = (options) => ({
  workers: [ScriptedWorker({ name: 'lab1' }), ScriptedWorker({ name: 'lab2' })],
  builders: [
    {
      name: 'a',
      workerNames: ['lab2', 'lab1'],
      steps: [],
      canStartBuild: force.enforceChosenWorker,
    },
    { name: 'b', workerNames: ['lab1'], steps: [] },
  ],
  schedulers: [ForceScheduler({ name: 'force', builderNames: ['a', 'b'], ...options })],
});

async function startForm(options = {}) {
  const master = await startMaster(configWith(options));
  const forcing = await master.get(Forcing);
  async function send(values, order = { owner: 'admin', builderNames: ['a'] }) {
    const { buildsetId, requestIds } = await forcing.get('force').force({ ...order, values });
    const buildset = await master.store.get('buildsets', buildsetId);
    const stamps = await sourceStampsOf(master.store, buildsetId);
    const properties = valuesOf(buildset.properties);
    return { buildset, stamps, properties, requestIds: Object.values(requestIds) };
  }
  const errors = (...given) =>
    send(...given).then(
      () => ({}),
      (error) => error.errors ?? error,
    );
  return { master, forcing, send, errors };
}

test('an empty form builds the latest of the default branch on all its builders', async () => {
  const { send } = await startForm();
  const { buildset, stamps, requestIds } = await send({}, { owner: 'admin' });
  expect(requestIds).toHaveLength(2);
  expect(stamps).toMatchObject([{ codebase: '', branch: null, revision: null }]);
  expect(buildset).toMatchObject({
    scheduler: 'force',
    reason: "A build was forced by 'admin': force build",
    properties: {
      owner: ['admin', 'Force Build Form'],
      reason: ['force build', 'Force Build Form'],
    },
  });
});

test('the reason, the name and the priority come from their fields', async () => {
  const { master, send, errors } = await startForm({ reasonString: '%(reason)s (%(owner)s)' });
  const values = { reason: '$& %(owner)s', username: 'Dev <dev@example.org>', priority: '3' };
  const { buildset, requestIds } = await send(values, {});
  expect(buildset.reason).toBe('$& %(owner)s (Dev <dev@example.org>)');
  expect((await master.store.get('requests', requestIds[0])).priority).toBe(3);
  expect(Object.keys(await errors({ username: 'dev', priority: 2 ** 31 }, {}))).toEqual([
    'username',
    'priority',
  ]);
});

const EVERY_TYPE = [
  StringParameter({ name: 'text', default: 'v1', regex: 'v\\d', maxSize: 5 }),
  force.TextParameter({ name: 'notes', required: true }),
  force.IntParameter({ name: 'jobs', default: 2 }),
  force.BooleanParameter({ name: 'clean', default: true }),
  force.FixedParameter({ name: 'fixed', default: { a: 1 } }),
  force.ChoiceStringParameter({ name: 'arch', choices: ['arm', 'x86'], default: 'arm' }),
  force.ChoiceStringParameter({ name: 'suites', choices: ['unit', 'e2e'], multiple: true }),
  force.FileParameter({ name: 'file' }),
  force.AnyPropertyParameter({ name: 'any' }),
  NestedParameter({ name: 'db', fields: [force.IntParameter({ name: 'port', default: 1 })] }),
  NestedParameter({ fields: [StringParameter({ name: 'flat' })] }),
];

test('each type of field has its default, and takes what people type', async () => {
  const { send } = await startForm({ properties: EVERY_TYPE });
  expect((await send({ notes: 'n', text: '  ' })).properties).toMatchObject({
    text: 'v1',
    jobs: 2,
    clean: true,
    fixed: { a: 1 },
    arch: 'arm',
    suites: [],
    db: { port: 1 },
    flat: '',
  });
  const values = {
    notes: 'двa\r\nlines',
    text: ['v2'],
    jobs: ' 0 ',
    clean: 'off',
    fixed: 'other',
    arch: 'x86',
    suites: ['e2e', 'unit'],
    file: 'content',
    any_name: 'größe',
    any_value: 'x/1',
    db_port: 5432,
    flat: 7,
  };
  expect((await send(values)).properties).toMatchObject({
    notes: 'двa\r\nlines',
    text: 'v2',
    jobs: 0,
    clean: false,
    fixed: { a: 1 },
    arch: 'x86',
    suites: ['e2e', 'unit'],
    file: 'content',
    größe: 'x/1',
    db: { port: 5432 },
    flat: '7',
  });
});

test('all mistakes are reported at once, by field', async () => {
  const { master, errors } = await startForm({ properties: EVERY_TYPE });
  const values = {
    text: 'av1',
    jobs: '1.5',
    clean: 'maybe',
    arch: 'arn',
    any_name: 'x',
    any_value: '$(id)',
    db_port: [1, 2],
    flat: 'x'.repeat(70_000),
    revision: '-r',
    project: 'a\nb',
    brnach: 'main',
    from_an_old_client: 'x',
  };
  expect(await errors(values, { owner: 'admin', builderNames: ['c'] })).toEqual({
    builderNames: 'this scheduler cannot force "c", only a, b',
    brnach: 'the form has no such field. Did you mean "branch"?',
    revision: 'must not begin with "-"',
    project: 'must not contain control characters',
    text: 'does not match the pattern v\\d',
    notes: 'is required',
    jobs: 'expected a whole number',
    clean: 'expected true or false',
    arch: 'is none of the choices (arm, x86). Did you mean "arm"?',
    any_value: expect.stringContaining('does not match'),
    db_port: 'takes at most one value',
    flat: 'is longer than 65536 characters',
  });
  expect(await master.store.count('buildsets')).toBe(0);
});

test('each codebase has its own fields, and may take a patch', async () => {
  const app = CodebaseParameter({
    codebase: 'app',
    repository: 'https://example.org/app.git',
    project: null,
    branch: force.ChoiceStringParameter({
      name: 'branch',
      choices: ['main', 'next'],
      default: 'main',
    }),
    patch: force.PatchParameter(),
  });
  const { master, send, errors } = await startForm({ codebases: [app, 'lib'] });
  const { stamps } = await send({
    app_repository: 'other',
    app_patch_body: 'diff\n',
    lib_revision: ' abc ',
  });
  expect(stamps).toMatchObject([
    { codebase: 'app', branch: 'main', repository: 'https://example.org/app.git' },
    { codebase: 'lib', revision: 'abc', patchId: null },
  ]);
  const patch = await master.store.get('patches', stamps[0].patchId);
  expect([Buffer.from(patch.body).toString(), patch.level, patch.subdir]).toEqual([
    'diff\n',
    1,
    null,
  ]);
  expect((await send({})).stamps[0].patchId).toBeNull();
  expect(await errors({ app_patch_body: 'diff', app_patch_subdir: 'a/../..' })).toEqual({
    app: "the patch's subdir must lie inside the tree",
  });
});

test('a build runs on the worker that was chosen', async () => {
  const { master, forcing, send, errors } = await startForm({
    properties: [force.WorkerChoiceParameter()],
  });
  const choices = async (builder) => (await forcing.get('force').describe(builder))[2].choices;
  expect([await choices(), await choices('b')]).toEqual([
    ['-any-', 'lab1', 'lab2'],
    ['-any-', 'lab1'],
  ]);
  for (const workername of ['lab1', 'lab1', 'lab2', 'lab2']) {
    const [requestId] = (await send({ workername })).requestIds;
    await master.finished(requestId);
    const [build] = await master.store.find('builds', { where: { requestId } });
    expect((await master.store.get('workers', build.workerId)).name).toBe(workername);
  }
  expect((await send({})).properties).not.toHaveProperty('workername');
  expect((await errors({ workername: 'lab2' }, { owner: 'admin' })).workername).toContain(
    'builder "b"',
  );
});

test("an inherited build passes on its code, its form's values, and distrust", async () => {
  const properties = [StringParameter({ name: 'arch' }), force.InheritBuildParameter()];
  const { master, forcing, send, errors } = await startForm({ properties });
  const first = await send(
    { arch: 'arm', revision: 'abc' },
    { owner: 'first', builderNames: ['a'] },
  );
  await master.finished(first.requestIds[0]);
  await master.build('a', { untrusted: true });
  expect((await forcing.get('force').describe('a'))[3].choices).toEqual([
    'a/2 (success)',
    'a/1 (success)',
  ]);
  const again = await send({ inherit: 'a/1 (success)' });
  expect(again.stamps).toEqual(first.stamps);
  expect(again.properties).toMatchObject({
    arch: 'arm',
    inherit: 'a/1',
    owner: 'admin',
    orig_owner: 'first',
  });
  expect((await send({ inherit: 'a/2' })).buildset.untrusted).toBe(true);
  expect(await errors({ inherit: 'a/99' })).toEqual({ inherit: 'a has no build 99' });
});

test("a reconfiguration changes the form, with another plugin's type of field too", async () => {
  const Loud = defineParameter({
    type: 'LoudParameter',
    options: z.object({ name: z.string() }),
    field: ({ name }) => ({
      name,
      describe: () => ({}),
      read: (it) => ({ [name]: it.toUpperCase() }),
    }),
  });
  const { master, forcing, send } = await startForm();
  await master.reconfigure(configWith({ buttonName: 'Go', properties: [Loud({ name: 'word' })] }));
  expect(forcing.list('a')).toMatchObject([{ label: 'force', buttonName: 'Go' }]);
  expect((await send({ word: 'hi' })).properties.word).toBe('HI');
  await master.reconfigure({ ...configWith(), schedulers: [] });
  expect(forcing.list()).toEqual([]);
});

test('a wrong form is refused with its place', async () => {
  const errorsOf = (options) => configErrors(configWith(options));
  expect(await errorsOf({ properties: [{ type: 'StringParameter', name: 'branch' }] })).toEqual([
    'schedulers[0].properties: two fields of the form are named "branch"',
  ]);
  expect(
    await errorsOf({ properties: [{ type: 'StringParameter', name: 'owner', maxsize: 1 }] }),
  ).toEqual([
    'schedulers[0].properties[0].name: must not be any of owner, builderNames, builderid',
    'schedulers[0].properties[0].maxsize: unknown option. Did you mean "maxSize"?',
  ]);
  expect(
    await errorsOf({ codebases: [CodebaseParameter({ branch: StringParameter({ name: 'b' }) })] }),
  ).toEqual(['schedulers[0].codebases[0].branch.name: must be "branch"']);
});

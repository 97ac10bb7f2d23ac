import { EXCEPTION, FAILURE, SUCCESS, WARNINGS } from 'millwright/sdk';
import { configErrors, expectShell, runStep } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import {
  Assert,
  LogRenderable,
  SetProperties,
  SetPropertiesFromEnv,
  SetProperty,
  SetPropertyFromCommand,
} from './mod.ts';

const probe = (status = 0) => ({
  worker: [expectShell('probe').stdout(' 1.2\n').stderr('note\n').exit(status)],
});

test('SetProperty sets a rendered value, with the step as its source', async () => {
  const step = await runStep(
    SetProperty({ name: 'pick', property: 'n', value: (build) => [build.number] }),
  );
  expect([step.properties.n, step.build.propertySources.n]).toEqual([[1], 'pick']);
  expect(step.summary).toBe("property 'n' set");
});

test('SetProperties takes a function for all of them', async () => {
  const step = await runStep(SetProperties({ properties: () => ({ a: 1, b: null }) }));
  expect(step).toMatchObject({ summary: '2 properties set', properties: { a: 1, b: null } });
});

test.each([
  ['linux', { CC: 'gcc' }],
  ['win32', { CC: 'gcc', Tmp: 'T' }],
])('SetPropertiesFromEnv on %s', async (platform, expected) => {
  const step = await runStep(SetPropertiesFromEnv({ variables: ['CC', 'Tmp', 'EMPTY', 'UNSET'] }), {
    workerOptions: { platform, environment: { CC: 'gcc', TMP: 'T', EMPTY: '' } },
  });
  const copied = Object.entries(step.properties).filter(
    ([name]) => step.build.propertySources[name] === 'WorkerEnvironment',
  );
  expect(Object.fromEntries(copied)).toEqual(expected);
  expect(step.logs.properties).toContain("CC: 'gcc'");
});

test.each([
  [{}, '1.2'],
  [{ strip: false }, ' 1.2\n'],
  [{ includeStderr: true }, '1.2\nnote'],
  [{ includeStderr: true, includeStdout: false }, 'note'],
])('SetPropertyFromCommand under %j', async (options, value) => {
  const step = await runStep(
    SetPropertyFromCommand({ command: 'probe', property: 'v', ...options }),
    probe(),
  );
  expect(step.properties.v).toBe(value);
  expect(step.logs['property changes']).toBe(`v: '${value}'\n`);
});

test('a failed command sets nothing', async () => {
  const step = await runStep(SetPropertyFromCommand({ command: 'probe', property: 'v' }), probe(1));
  expect([step.result, step.properties.v]).toEqual([FAILURE, undefined]);
});

test('extractFn gets the status and both streams', async () => {
  const extractFn = async (...got) => ({ got });
  const step = await runStep(
    SetPropertyFromCommand({ command: 'probe', extractFn, decodeRC: { 3: 'warnings' } }),
    probe(3),
  );
  expect(step).toMatchObject({ result: WARNINGS, properties: { got: [3, ' 1.2\n', 'note\n'] } });
});

test.each([
  [() => 'text', 'extractFn must return an object'],
  [() => new Promise(() => {}), 'extractFn did not finish'],
])('a bad extractFn is an exception', async (extractFn, message) => {
  const step = await runStep(SetPropertyFromCommand({ command: 'probe', extractFn }), {
    ...probe(),
    config: { callbackTimeout: 0.2 },
  });
  expect(step).toMatchObject({ result: EXCEPTION, summary: expect.stringContaining(message) });
});

test('one of property and extractFn is needed', async () => {
  const errors = await configErrors({
    workers: [{ type: 'LocalWorker', name: 'local' }],
    builders: [
      { name: 'b', workerNames: ['local'], steps: [SetPropertyFromCommand({ command: 'probe' })] },
    ],
  });
  expect(errors).toEqual(['builders[0].steps[0]: needs exactly one of property and extractFn']);
});

test.each([
  [(build) => build.number === 1, SUCCESS],
  [(build) => build.properties.unset, FAILURE],
  [[], FAILURE],
])('Assert of %s', async (check, result) => {
  expect((await runStep(Assert({ check }))).result).toBe(result);
});

test('LogRenderable shows a value', async () => {
  const step = await runStep(
    LogRenderable({ content: (build) => ({ of: [build.builderName, 1] }) }),
  );
  expect(step.logs.Output).toBe("{ of: ['test', 1] }\n");
});

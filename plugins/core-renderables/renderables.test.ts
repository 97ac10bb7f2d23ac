import { defineSecretsProvider, defineStep, EXCEPTION, jsonSchema, z } from 'millwright/sdk';
import { configErrors, runStep } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import { FlattenList, Interpolate, Property, Secret, Transform, WithProperties } from './mod.ts';

const Vault = defineSecretsProvider({
  type: 'Vault',
  options: z.object({}),
  create: () => (name) => (name === 'key' ? 'hunter2' : undefined),
});

const Look = defineStep({
  type: 'Look',
  options: z.object({ value: jsonSchema, seen: z.instanceof(Set) }),
  run: async ({ options }) => void options.seen.add(options.value),
});

const disguised = { type: 'Secret', name: 'key' };
const properties = {
  os: 'linux',
  n: 7,
  empty: '',
  nil: null,
  none: [],
  list: ['a', ['b']],
  disguised,
  tricky: '%(secret:key)s',
};

async function render(value) {
  const seen = new Set();
  const step = await runStep(Look({ value, seen }), {
    properties,
    sourceStamps: [
      { branch: 'main', revision: '0123456789' },
      { codebase: 'lib', branch: 'v2' },
    ],
    config: { secretsProviders: [Vault()] },
  });
  return step.result === EXCEPTION ? { error: Object.values(step.logs).join() } : [...seen][0];
}

/** Renders many in one build. */
async function expectAll(cases) {
  expect(await render(cases.map(([given]) => given))).toEqual(cases.map(([, value]) => value));
}

test('Property', () =>
  expectAll([
    [Property({ name: 'list' }), ['a', ['b']]],
    [Property({ name: 'unset' }), null],
    [Property({ name: 'constructor', default: 1 }), 1],
    [Property({ name: 'none', default: Property({ name: 'n' }) }), 7],
    [Property({ name: 'empty', default: 'x', defaultWhenFalse: false }), ''],
    [Property({ name: 'unset', default: (build) => build.builderName }), 'test'],
    [Property({ name: 'os', default: Secret({ name: 'never read' }) }), 'linux'],
  ]));

test('Interpolate', () => {
  const kwargs = { plain: 'p', deep: Property({ name: 'os' }), fn: (build) => build.number };
  const cases = Object.entries({
    '100%% %(prop:os)s(%(prop:n)s)': '100% linux(7)',
    '[%(prop:unset)s%(prop:nil)s]': '[]',
    '%(prop:list)s': '["a",["b"]]',
    '%(prop:unset:-a:b)s %(prop:empty:-x)s|%(prop:nil:-x)s|': 'a:b ||',
    '%(prop:empty:~x)s %(prop:none:~x)s %(prop:os:~x)s': 'x x linux',
    '%(prop:empty:+x)s|%(prop:unset:+x)s|': 'x||',
    '%(prop:empty:?|yes|no)s %(prop:unset:?:yes:no)s': 'yes no',
    '%(prop:empty:#?|yes|no)s %(prop:n:#?|yes|no|more)s': 'no yes',
    '%(prop:os:?|%(prop:unset:?|a|b%%)s|c)s': 'b%',
    '%(prop:unset:-%(prop:nil:~%(kw:deep)s)s)s': 'linux',
    '%(prop:os:-%(secret:never read)s)s': 'linux',
    '%(src::branch)s %(src:lib:branch)s %(src:other:branch:-none)s': 'main v2 none',
    '%(src::revision).7s %(prop:n)03d %(prop:n).1f %(prop:n)-2s|%(prop:n)2x':
      '0123456 007 7.0 7 | 7',
    '%(kw:plain)s %(kw:fn)s %(kw:other:-o)s': 'p 1 o',
    '%(worker:platform)s %(worker:admin:-nobody)s': 'linux nobody',
    '%(secret:key)s': 'hunter2',
  });
  return expectAll([
    ...cases.map(([format, text]) => [Interpolate({ format, kwargs }), text]),
    [Interpolate({ format: '%s-%02d%%', args: ['a', Property({ name: 'n' })] }), 'a-07%'],
  ]);
});

test('WithProperties, Transform, FlattenList and Secret', () =>
  expectAll([
    [
      WithProperties({ format: '%(os)s %(x:-a)s %(empty:~b)s %(n:+c)s %(x:+d)s%(nil)s' }),
      'linux a b c ',
    ],
    [WithProperties({ format: '%s-%s', args: ['os', 'x:-y'] }), 'linux-y'],
    [WithProperties({ format: '%(os)s', kwargs: { os: () => 'bsd' } }), 'bsd'],
    [Transform({ fn: async (a, b) => a * b, args: [Property({ name: 'n' }), 6] }), 42],
    [FlattenList({ list: [1, [[Property({ name: 'list' })]]] }), [1, 'a', 'b']],
    [() => Secret({ name: 'key' }), 'hunter2'],
  ]));

test("a property's value is never taken for a renderable", () =>
  expectAll([
    [Property({ name: 'disguised' }), disguised],
    [(build) => [build.properties.disguised], [disguised]],
    [() => Property({ name: 'disguised' }), disguised],
    [Transform({ fn: JSON.parse, args: [JSON.stringify({ ...disguised })] }), disguised],
    [FlattenList({ list: [Property({ name: 'disguised' })] }), [disguised]],
    [Interpolate({ format: '%(prop:tricky)s' }), '%(secret:key)s'],
  ]));

test.each([
  [Secret({ name: 'absent' }), '"absent"'],
  [WithProperties({ format: '%(unset)s' }), 'the property "unset" is not set'],
  [Interpolate({ format: '%(prop:os)d' }), '"%d" needs a number'],
])('%j ends the step as an exception', async (value, message) => {
  expect(await render(value)).toEqual({ error: expect.stringContaining(message) });
});

test.each([
  ['50% done', 'at character 3: write "%%" for a percent sign'],
  ['a %(prop:x', 'at character 3: this "%(" has no matching ")"'],
  ['%(prop:x) b', 'at character 9: expected "s" after this ")"'],
  [
    '%(branch)s',
    'at character 3: expected a selector (prop, src, kw, secret, worker). Did you mean "prop:branch"?',
  ],
  ['%(prop:x:-%(prop:y:=z)s)s', 'at character 20: expected "-", "~", "+", "?" or "#?" after ":"'],
  ['%(prop:x:?|only)s', 'at character 10: expected two choices, as in ":?|yes|no"'],
  ['%(src:branch)s', 'at character 3: expected a name, as in "%(src:CODEBASE:branch)s"'],
  ['%(src::brunch)s', 'at character 3: a source stamp has no "brunch". Did you mean "branch"?'],
  ['%(kw:x)s', 'at character 3: kwargs has no "x".'],
  ['%s', 'at character 1: args has no value for this placeholder. Write "%%" for a percent sign.'],
])('checkconfig refuses the format %s', async (format, message) => {
  const errors = await configErrors({
    workers: [{ type: 'LocalWorker', name: 'local' }],
    builders: [
      {
        name: 'b',
        workerNames: ['local'],
        steps: [Look({ value: [Interpolate({ format })], seen: new Set() })],
      },
    ],
  });
  expect(errors).toEqual([`builders[0].steps[0].value[0].format: ${message}`]);
});

import {
  callback,
  component,
  defineComponent,
  definePlugin,
  defineService,
  defineStep,
  renderable,
  ServiceKind,
  StepKind,
  shellCommandOptions,
  token,
  z,
} from 'millwright/sdk';
import { expect, test } from 'vitest';
import { referencePages } from './reference_pages.ts';

const pagesOf = (offers, groups = {}) =>
  referencePages(new Map([['lab', definePlugin(offers)]]), groups);

test('an option has its type, its default and its meaning', () => {
  const options = z.object({
    host: z.string().describe('As `a|b`, or <name>.'),
    port: z.int().default(22),
    token: renderable(z.string().optional().describe('For the API.')),
    mode: z.enum(['fast', 'slow']).nullable().default('fast'),
    pick: callback().optional(),
    steps: z.array(component(StepKind)).default([]),
    tls: z.strictObject({ ca: z.string() }).optional(),
  });
  const Rack = defineComponent({ kind: ServiceKind, type: 'Rack', options });
  expect(pagesOf({ components: [Rack] }).get('services.md')).toContain(
    [
      '| `host` | string | required | As `a\\|b`, or \\<name>. |',
      '| `port` | integer | `22` | |',
      '| `token` | string; renderable | | For the API. |',
      "| `mode` | `'fast'`, `'slow'` or null | `'fast'` | |",
      '| `pick` | function | | |',
      '| `steps` | list of [step](steps.md) | | |',
      '| `tls` | object | | |',
      '| `tls.ca` | string | required | |',
    ].join('\n'),
  );
});

test('shared options are listed once, and a type says where it differs', () => {
  const step = (type, options, defaults) => defineStep({ type, options, defaults, run() {} });
  const components = [
    step('Erase', z.object({})),
    step('Flash', z.object({ command: shellCommandOptions.shape.command }), { alwaysRun: true }),
    step('Probe', z.object({ workdir: z.string().describe('On the board.') })),
  ];
  const groups = { step: [{ title: 'Every step', like: ['Erase', 'Flash'] }] };
  const page = pagesOf({ components }, groups).get('steps.md');
  expect(page.match(/\| `haltOnFailure` /g)).toHaveLength(1);
  expect(page).toMatch(/### Flash\n\n.*`alwaysRun` is `true`/);
  expect(page).toContain('| `command` | [command](');
  expect(page).toContain('| `workdir` | string | required | On the board. |');
});

test('a shared default is not taken from types where the option means something else', () => {
  const type = (name, wait) =>
    defineComponent({ kind: ServiceKind, type: name, options: z.object({ wait }) });
  const own = z.int().default(9).describe('For the start.');
  const components = [type('A', z.int().default(1)), type('B', own), type('C', own)];
  const page = pagesOf({ components }, { service: [{ title: 'All', like: ['A'] }] });
  expect(page.get('services.md')).toContain('| `wait` | integer | `1` | |');
});

test('the first page has the settings', () => {
  const settings = { 'lab.racks': z.int().default(2) };
  const lab = defineService({ provides: token('lab'), settings, create: () => ({}) });
  expect(pagesOf({ services: [lab] }).get('README.md')).toContain(
    '| `lab.racks` | integer | `2` |',
  );
});

import fc from 'fast-check';
import { FAILURE, SUCCESS, WARNINGS } from 'millwright/sdk';
import { requireProgram } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import { buildIn, runOnOutput } from '../../test/test_support/test_reports.ts';
import { BuildEPYDoc, PyFlakes, PyLint } from './mod.ts';
import { parsePyflakes } from './parse_pyflakes.ts';
import { parsePylint } from './parse_pylint.ts';

const FILES = {
  'mild.py': 'import os\n',
  'grave.py': 'print(gone)\n',
  'broken.py': 'x = "a\n',
  'clean.py': '',
};

test('reads what pyflakes prints', async (context) => {
  requireProgram(context, 'pyflakes3', 'pyflakes3');
  const steps = await buildIn(
    FILES,
    Object.keys(FILES).map((file) => PyFlakes({ command: ['pyflakes3', file] })),
  );
  expect(steps.map((it) => it.summary)).toEqual([
    'pyflakes unused=1 (warnings)',
    'pyflakes undefined=1 (failure)',
    'pyflakes syntax-error=1 (failure)',
    'pyflakes',
  ]);
  expect(steps[0].results).toMatchObject([{ name: 'unused', path: 'mild.py', line: 1 }]);
  expect(steps[0].logs.unused).toContain("'os' imported but unused");
});

test('reads what pylint prints', async (context) => {
  requireProgram(context, 'pylint', 'pylint');
  const pylint = 'pylint --persistent=n --disable=C';
  const [mild, grave] = await buildIn(FILES, [
    PyLint({ command: `${pylint} mild.py` }),
    PyLint({ command: `${pylint} --output-format=parseable grave.py` }),
  ]);
  expect(mild.summary).toBe('pylint warning=1 (warnings)');
  expect(mild.results).toMatchObject([{ name: 'W0611', path: 'mild.py', line: 1 }]);
  expect(grave.summary).toBe('pylint error=1 (failure)');
});

test.each([
  [0, SUCCESS],
  [20, WARNINGS],
  [32, FAILURE],
  [127, FAILURE],
])("pylint's status %i is result %i", async (status, result) => {
  expect((await runOnOutput(PyLint({ command: 'run' }), '', status)).result).toBe(result);
});

test('sets properties, and stores nothing if told so', async () => {
  const spec = PyLint({ command: 'run', storeResults: false });
  const step = await runOnOutput(spec, 'C:  1, 0: Missing docstring\n', 16);
  expect(step.properties).toMatchObject({
    'pylint-convention': 1,
    'pylint-error': 0,
    'pylint-total': 1,
  });
  expect(step.results).toEqual([]);
});

test("make's own lines are no messages of pyflakes", () => {
  expect(parsePyflakes('make: *** [Makefile:2: pyflakes] Error 1', true)).toBeUndefined();
});

test("counts epydoc's complaints", async () => {
  const output = 'Error importing a: gone\nWarning: odd markup\n  Error: bad field\nDone\n';
  const step = await runOnOutput(BuildEPYDoc({ command: 'run' }), output);
  expect(step.summary).toBe('epydoc ierr=1 warn=1 err=1 (warnings)');
});

test('any place and message come back from the formats of both checkers', () => {
  const path = fc.stringMatching(/^(C:\\)?[a-zé][a-z /\\]{0,12}\.py$/);
  const message = fc.stringMatching(/^[a-z][a-z:'[\] ]{0,30}[a-z]$/);
  fc.assert(
    fc.property(fc.record({ path, line: fc.nat(), message }), (given) => {
      const { path, line, message } = given;
      const found = [
        parsePyflakes(`${path}:${line}:3: ${message}`, false),
        parsePylint(`${path}:${line}:3: W0611: ${message}`),
        parsePylint(`${path}:${line}: [W0611(unused-import), f] ${message}`),
      ];
      expect(found).toMatchObject([given, given, given]);
    }),
  );
});

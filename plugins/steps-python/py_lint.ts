import {
  defineStep,
  FAILURE,
  observeOutput,
  runShellCommand,
  SUCCESS,
  shellCommandOptions,
  WARNINGS,
  worst,
  z,
} from 'millwright/sdk';
import { Findings } from './findings.ts';
import { PYLINT_CATEGORIES, parsePylint } from './parse_pylint.ts';

/** Pylint's status is a sum of bits. These are the sums of warning 4, refactor 8 and convention 16. */
const MILD = Object.fromEntries(
  [4, 8, 12, 16, 20, 24, 28].map((status) => [status, WARNINGS] as const),
);

/** Runs pylint. Errors and fatal messages are a failure, and its other messages warnings. */
export const PyLint = defineStep({
  type: 'PyLint',
  options: shellCommandOptions.extend({
    decodeRC: shellCommandOptions.shape.decodeRC.unwrap().default({ 0: SUCCESS, ...MILD }),
    storeResults: z.boolean().default(true).describe('Store each message as a test result.'),
  }),
  defaults: { name: 'pylint' },
  describe: () => 'running pylint',
  async run(step) {
    const findings = new Findings(PYLINT_CATEGORIES);
    observeOutput(step, ['stdout', 'stderr'], (line) => {
      const finding = parsePylint(line);
      if (finding) findings.add(finding, line);
    });
    const ended = await runShellCommand(step, step.options.command);
    const summary = await findings.report(step, 'pylint', step.options.storeResults);
    if (findings.total === 0) return { result: ended.result, summary };
    const isGrave = findings.count('error') + findings.count('fatal') > 0;
    return { result: worst(ended.result, isGrave ? FAILURE : WARNINGS), summary };
  },
});

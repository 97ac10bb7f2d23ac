import { defineStep, runTests, testRunOptions } from 'millwright/sdk';
import { declaredEncoding, parseJUnit } from './parse_junit.ts';

/** Stores the results in JUnit XML reports, after running the command that writes them, if given. */
export const JUnit = defineStep({
  type: 'JUnit',
  options: testRunOptions,
  defaults: { name: 'junit' },
  describe: () => 'testing',
  checkConfig({ files }, report) {
    if (files.length === 0) report(['files'], 'is required, such as "reports/**/*.xml"');
  },
  run: (step) =>
    runTests(step, {
      name: 'JUnit',
      parseFile: (file, tally) => parseJUnit(file.text(declaredEncoding), tally),
    }),
});

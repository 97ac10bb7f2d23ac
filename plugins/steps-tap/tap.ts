import {
  defineStep,
  LineSplitter,
  requireCommandOrFiles,
  runTests,
  testRunOptions,
} from 'millwright/sdk';
import { TapReader } from './tap_reader.ts';

/** Stores the results that a command prints, or that files hold, in the Test Anything Protocol. */
export const TAP = defineStep({
  type: 'TAP',
  options: testRunOptions,
  defaults: { name: 'tap' },
  describe: () => 'testing',
  checkConfig: requireCommandOrFiles,
  run: (step) =>
    runTests(step, {
      name: 'TAP',
      readOutput: (tally) => new TapReader((result) => tally.add(result)),
      async parseFile(file, tally) {
        const lines = new LineSplitter(
          new TapReader((result) => tally.add({ ...result, path: result.path ?? file.path })),
        );
        for await (const text of file.text()) lines.write(text);
        lines.end();
      },
    }),
});

import { defineStep, requireCommandOrFiles, runTests, testRunOptions } from 'millwright/sdk';
import { parseStream } from './parse_stream.ts';
import { TextReader } from './text_reader.ts';

/** Stores the results in a subunit stream: version 1 from a command's output, or either from files. */
export const SubunitShellCommand = defineStep({
  type: 'SubunitShellCommand',
  options: testRunOptions,
  defaults: { name: 'shell' },
  describe: () => 'testing',
  checkConfig: requireCommandOrFiles,
  run: (step) =>
    runTests(step, {
      name: 'subunit',
      readOutput: (tally) => new TextReader(tally),
      parseFile: (file, tally) => parseStream(file.bytes, tally, step.options.encoding),
    }),
});

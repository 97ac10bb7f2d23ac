import { type Template, WORKER } from '../template.ts';

export const step: Template = {
  kind: 'step',
  suffix: '',
  description: 'A step that prints a greeting on the worker.',
  options: [['who', '`world`', 'Whom to greet.']],
  config: (type) => [
    WORKER,
    `builders: [{ name: 'test', workerNames: ['local'], steps: [{ type: '${type}', who: 'lab' }] }],`,
  ],
  source: (type) => `\
import { definePlugin, defineStep, failure, success, z } from 'millwright/sdk';

/** Prints a greeting on the worker, and keeps it as the property \`greeting\`. */
export const ${type} = defineStep({
  type: '${type}',
  options: z.object({
    who: z.string().min(1).default('world').describe('Whom to greet.'),
  }),
  async run(step) {
    const command = ['echo', \`Hello, \${step.options.who}\`];
    const { exitCode, stdout } = await step.shell(command, { collectStdout: true });
    if (exitCode !== 0) return failure(\`echo exited with \${exitCode}\`);
    step.setProperty('greeting', stdout.trim());
    return success(\`greeted \${step.options.who}\`);
  },
});

export default definePlugin({ components: [${type}] });
`,
  test: (type) => `\
import { FAILURE, SUCCESS } from 'millwright/sdk';
import { expectShell, runStep } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import { ${type} } from './mod.ts';

test('greets, and keeps the greeting', async () => {
  const step = await runStep(${type}({ who: 'lab' }), {
    worker: [expectShell(['echo', 'Hello, lab']).stdout('Hello, lab\\n')],
  });
  expect(step.result).toBe(SUCCESS);
  expect(step.properties.greeting).toBe('Hello, lab');
});

test('fails when its command does', async () => {
  const step = await runStep(${type}(), {
    worker: [expectShell(['echo', 'Hello, world']).exit(1)],
  });
  expect(step.result).toBe(FAILURE);
});
`,
};

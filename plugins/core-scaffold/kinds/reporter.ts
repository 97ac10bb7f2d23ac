import type { Template } from '../template.ts';

export const reporter: Template = {
  kind: 'reporter',
  suffix: 'Reporter',
  description: 'A reporter that posts a line of JSON about each finished build.',
  options: [['url', 'required', 'Where to post. It may be a `Secret`.']],
  config: (type) => [`reporters: [{ type: '${type}', url: 'https://chat.example.org/hook' }],`],
  source: (type) => `\
import { definePlugin, defineReporter, renderable, z } from 'millwright/sdk';

/** Posts a line about each finished build. Retries, order and filters come from Millwright. */
export const ${type} = defineReporter({
  type: '${type}',
  options: z.object({
    url: renderable(z.url()).describe('Where to post. It may be a Secret.'),
  }),
  create: (self) => ({
    async deliver(report, sender) {
      // A hook's address often holds a token. \`credential\` keeps it out of the log.
      const url = await sender.credential(self.options.url);
      await sender.http({ url, json: { text: \`\${report.title} \${report.url}\` } });
    },
  }),
});

export default definePlugin({ components: [${type}] });
`,
  test: (type) => `\
import {
  reporterContract,
  ScriptedWorker,
  startHttpReceiver,
  startMaster,
} from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import { ${type} } from './mod.ts';

test('posts a line when a build has finished', async () => {
  const receiver = await startHttpReceiver();
  const master = await startMaster({
    workers: [ScriptedWorker({ name: 'lab' })],
    builders: [{ name: 'test', workerNames: ['lab'], steps: [] }],
    reporters: [${type}({ url: receiver.url })],
  });
  await master.build('test');
  const [call] = await receiver.receives(1);
  expect(call?.fields.text).toMatch(/^test #1 /);
});

reporterContract('${type}', async () => {
  const receiver = await startHttpReceiver();
  const reporter = ${type}({ url: \`\${receiver.url}/a-private-hook\` });
  return { receiver, reporter, credentials: ['a-private-hook'] };
});
`,
};

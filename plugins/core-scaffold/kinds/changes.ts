import type { Template } from '../template.ts';

export const changes: Template = {
  kind: 'change source',
  suffix: 'Poller',
  description: 'A change source that reports each new version that a file names.',
  options: [
    ['file', 'required', "The file that holds the version, relative to the master's basedir."],
    ['branch', '`main`', 'The branch of its changes.'],
  ],
  config: (type) => [`changeSources: [{ type: '${type}', file: 'VERSION', pollInterval: 60 }],`],
  source: (type) => `\
import { readFile } from 'node:fs/promises';
import { resolve } from 'node:path';
import { decodeText, definePlugin, definePoller, Host, z } from 'millwright/sdk';

/** Reports each new version that a file names. */
export const ${type} = definePoller({
  type: '${type}',
  options: z.object({
    file: z.string().min(1).describe("The file that holds the version, relative to the basedir."),
    branch: z.string().min(1).default('main').describe('The branch of its changes.'),
  }),
  needs: { host: Host },
  // The position is stored together with the changes, so a restart neither repeats nor loses one.
  position: z.string(),
  identify: ({ file }) => file,
  async poll({ options, position, signal }, { host }) {
    const bytes = await readFile(resolve(host.basedir, options.file), { signal });
    const revision = decodeText(bytes).trim();
    const isNew = position !== undefined && revision !== position;
    const change = { author: 'releases', revision, branch: options.branch };
    return { changes: isNew ? [change] : [], position: revision };
  },
});

export default definePlugin({ components: [${type}] });
`,
  test: (type) => `\
import { scratchFolder, startPoller, writeFiles } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import { ${type} } from './mod.ts';

test('reports a new version once, across a restart too', async () => {
  const basedir = scratchFolder({ VERSION: '1.0\\n' });
  const { master, poll } = await startPoller(${type}({ file: 'VERSION' }), { basedir });
  expect(await poll()).toEqual([]);
  writeFiles(basedir, { VERSION: '1.1\\n' });
  expect(await poll()).toMatchObject([{ revision: '1.1', branch: 'main' }]);
  await master.restart();
  expect(await poll()).toEqual([]);
});

test('shows a missing file as its problem', async () => {
  const { problem } = await startPoller(${type}({ file: 'absent' }));
  expect(await problem()).toContain('absent');
});
`,
};

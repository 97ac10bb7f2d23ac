import { requireProgram, SourceBench } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import { darcsRepository } from '../../test/test_support/repositories.ts';
import { Darcs } from './mod.ts';

test('drops a patch that the repository has dropped', async (context) => {
  requireProgram(context, 'darcs', 'darcs');
  const { url, env, commit, run } = darcsRepository();
  commit({ kept: '' });
  commit({ dropped: '' });
  const bench = await SourceBench.start();
  await bench.succeeds(Darcs({ repoUrl: url, env }));
  run('obliterate', '--all', '--last=1');
  commit({ added: '' });
  await bench.succeeds(Darcs({ repoUrl: url, env }));
  expect(bench.files('_darcs')).toEqual(['added', 'kept']);
});

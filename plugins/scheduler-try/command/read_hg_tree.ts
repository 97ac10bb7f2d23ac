import { askTool, runTool } from './run_tool.ts';
import type { TreeReader } from './working_tree.ts';

export const readHgTree: TreeReader = async (cwd, { branch, baserev }) => {
  const options = { cwd, env: { HGPLAIN: '1' } };
  const describe = (revisions: string) =>
    askTool(
      ['hg', 'log', '--rev', `last(${revisions})`, '--template', '{node}\n{branch}'],
      options,
    );
  const base = (await describe(baserev ?? 'public() and ::.')) || (await describe('.'));
  const [revision = '', baseBranch] = base.split('\n');
  const patch = await runTool(['hg', 'diff', '--git', '--unified=3', '--rev', revision], options);
  return { branch: branch ?? baseBranch, revision, patch, level: 1 };
};

import { UserError } from 'millwright/sdk';
import { askTool, runTool } from './run_tool.ts';
import type { TreeReader } from './working_tree.ts';

export const readSvnTree: TreeReader = async (cwd, { branch, baserev }) => {
  // The notice of a binary file is recognised in English.
  const options = { cwd, env: { LANGUAGE: 'en' } };
  // After a commit the tree has mixed revisions, shown as "4:7". Only the newest holds that commit.
  const versions = /^(?:(\d+):)?(\d+)/.exec(await askTool(['svnversion'], options));
  const revision = baserev ?? versions?.[2];
  if (revision === undefined) throw new UserError(`${cwd} is no working copy of Subversion`);
  const against = baserev !== undefined || versions?.[1] ? ['--revision', revision] : [];
  const diff = ['svn', 'diff', '--internal-diff', '--show-copies-as-adds', ...against];
  const patch = await runTool(diff, options);
  const binary = /^Index: (.*)\r?\n=+\r?\nCannot display: /m.exec(patch.toString())?.[1];
  if (binary !== undefined) {
    throw new UserError(`${binary} is binary, and a diff of Subversion cannot carry that`);
  }
  return { branch, revision, patch, level: 0 };
};

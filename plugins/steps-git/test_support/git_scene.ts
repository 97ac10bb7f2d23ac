import { execFileSync } from 'node:child_process';
import { SourceBench } from 'millwright/sdk/testing';
import { gitRepository } from '../../../test/test_support/repositories.ts';
import { Git } from '../mod.ts';

/** A repository with two commits on `main`, and a bench to check it out on. */
export async function gitScene(scene?: Parameters<typeof SourceBench.start>[0]) {
  const repository = gitRepository();
  const first = repository.commit({ file: 'one\n' });
  const second = repository.commit({ file: 'two\n' });
  const bench = await SourceBench.start(scene);
  const { url: repoUrl, env } = repository;
  const step = (options: Parameters<typeof Git>[0] = {}) =>
    Git({ repoUrl, env, logEnviron: false, ...options });
  /** Runs git in the checkout. */
  const git = (...args: string[]): string =>
    execFileSync('git', args, { cwd: bench.tree, env: { ...process.env, ...env } })
      .toString()
      .trim();
  const head = () => [git('branch', '--show-current'), git('rev-parse', 'HEAD')];
  return { repository, first, second, bench, step, git, head };
}

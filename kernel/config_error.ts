import { formatProblem, type Problem, UserError } from '../sdk/plugin/mod.ts';

/** Everything that is wrong with a configuration, a line for each mistake. */
export class ConfigError extends UserError {
  override name = 'ConfigError';
  readonly problems: readonly Problem[];

  constructor(problems: readonly Problem[]) {
    const lines = [...new Set(problems.map((problem) => `  ${formatProblem(problem)}`))];
    const count = lines.length === 1 ? '1 error' : `${lines.length} errors`;
    super([`the configuration has ${count}:`, ...lines].join('\n'));
    this.problems = problems;
  }
}

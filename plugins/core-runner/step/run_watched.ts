import {
  type Configured,
  RESULT_NAMES,
  type Step,
  type StepBehaviour,
  type StepOutcome,
  success,
  UserError,
} from 'millwright/sdk';
import type { StepScope } from './step_scope.ts';

/** Calls a step's own code, and gives it up if it hangs. */
export async function runWatched(
  { host, watchdog, abort }: StepScope,
  { behaviour, type }: Configured<StepBehaviour>['definition'],
  step: Step,
  needs: object,
): Promise<StepOutcome> {
  watchdog.start();
  const hang = watchdog.bitten.then(() => {
    const limit = host.engine.settings.stepIdleTimeout;
    throw abort(
      new UserError(`the step has hung: it did nothing for ${limit} s (stepIdleTimeout)`),
    );
  });
  try {
    const outcome =
      (await Promise.race([hang, (async () => behaviour.run(step, needs))()])) ?? success();
    if (typeof outcome.result === 'number' && outcome.result in RESULT_NAMES) return outcome;
    throw new UserError(
      `${type} must return nothing, or an outcome such as success() or failure()`,
    );
  } finally {
    watchdog.stop();
  }
}

import {
  type Clock,
  FAILURE,
  onAbort,
  type Step,
  type StepOutcome,
  SUCCESS,
  UserError,
} from 'millwright/sdk';
import { exchange } from './exchange.ts';
import type { RequestOptions } from './request_options.ts';

const SAFE_METHODS = ['GET', 'HEAD', 'OPTIONS'];

/** Makes a step's request, logs it, and judges the answer. One that has effects is never repeated. */
export function performRequest(
  step: Step,
  options: RequestOptions,
  clock: Clock,
): Promise<StepOutcome> {
  const request = async () => {
    const limit = new AbortController();
    const cleanUps = [
      onAbort(step.signal, () => limit.abort(step.signal.reason)),
      clock.after(options.timeout, () => {
        limit.abort(new UserError(`timed out after ${options.timeout} s`));
      }),
    ];
    const { lines, ending } = await step.waitFor(exchange(options, limit.signal)).finally(() => {
      for (const cleanUp of cleanUps) cleanUp();
    });
    const log = step.log('log', 'stream');
    for (const [line, stream] of lines) log.write(`${line}\n`, stream);
    if ('problem' in ending) {
      log.write(`${ending.problem}\n`, 'stderr');
      return { result: FAILURE, summary: `request failed: ${ending.problem}` } as const;
    }
    step.log('content', 'text').write(ending.content);
    const result = ending.status < 400 ? SUCCESS : FAILURE;
    return { result, summary: `Status code: ${ending.status}` } as const;
  };
  return step.once('request', request, { repeatable: SAFE_METHODS.includes(options.method) });
}

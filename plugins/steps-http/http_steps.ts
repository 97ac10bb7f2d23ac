import { Clock, defineStep, type Factory, type StepInput } from 'millwright/sdk';
import { performRequest } from './perform_request.ts';
import { checkBody, methodSchema, type RequestOptions, requestOptions } from './request_options.ts';

/** Makes an HTTP request from the master. A status of 400 or more is a failure. */
export const HTTPStep = defineStep({
  type: 'HTTPStep',
  options: requestOptions.extend({ method: methodSchema }),
  needs: { clock: Clock },
  checkConfig: checkBody,
  describe: () => 'requesting',
  run: (step, { clock }) => performRequest(step, step.options, clock),
});

function shorthand(method: RequestOptions['method']): Factory<StepInput<typeof requestOptions>> {
  return defineStep({
    type: method,
    options: requestOptions,
    needs: { clock: Clock },
    checkConfig: (options, report) => checkBody({ ...options, method }, report),
    describe: () => 'requesting',
    run: (step, { clock }) => performRequest(step, { ...step.options, method }, clock),
  });
}

export const GET = shorthand('GET');
export const POST = shorthand('POST');
export const PUT = shorthand('PUT');
export const PATCH = shorthand('PATCH');
export const DELETE = shorthand('DELETE');
export const HEAD = shorthand('HEAD');
export const OPTIONS = shorthand('OPTIONS');

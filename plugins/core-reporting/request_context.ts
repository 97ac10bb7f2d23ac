import {
  type BuildContext,
  type BuildRequest,
  createBuildContext,
  UserError,
  valuesOf,
} from 'millwright/sdk';
import type { ReportingServices } from './reporting_services.ts';

/** What is known of a request's build before there is one. */
export async function requestContext(
  { builders, clock, components, runner, site, workers }: ReportingServices,
  request: BuildRequest,
  builderName: string,
): Promise<BuildContext> {
  const job = await runner.jobOf(request);
  const builder = builders.get(request.builderId);
  const worker = workers.get(builder?.workerNames[0] ?? '');
  if (builder !== undefined && worker !== undefined)
    return runner.preview({ job, builder, worker });
  // The builder has left the configuration, but its requests must not stay pending on a forge.
  const facts = {
    id: null,
    number: null,
    builderName,
    workerName: null,
    properties: { ...valuesOf(job.buildset.properties), buildername: builderName },
    sourceStamps: job.sourceStamps,
    changes: job.changes,
    secret: () => Promise.reject(new UserError(`the builder ${builderName} is gone`)),
  };
  return createBuildContext(facts, { components, clock, deadline: site.callbackTimeout });
}

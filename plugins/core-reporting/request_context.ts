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
  const preview = builder && runner.preview({ job, builder, worker }).catch(() => {});
  const context = await preview;
  if (context) return context;
  // The builder is gone, or one of its properties cannot be rendered. The forge must still hear.
  const facts = {
    id: null,
    number: null,
    builderName,
    workerName: null,
    properties: { ...valuesOf(job.buildset.properties), buildername: builderName },
    sourceStamps: job.sourceStamps,
    changes: job.changes,
    secret: () => Promise.reject(new UserError('no secret can be read for this request')),
  };
  return createBuildContext(facts, { components, clock, deadline: site.callbackTimeout });
}

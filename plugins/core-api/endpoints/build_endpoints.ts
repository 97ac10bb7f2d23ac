import type { Build, Properties, RunningBuild, StepRecord } from 'millwright/sdk';
import { parseQuery } from '../query/parse_query.ts';
import type { Described, Shape } from '../query/shape.ts';
import { changes } from '../resources/sources.ts';
import { testResultSets } from '../resources/test_reports.ts';
import { buildData, progress, propertyList } from '../resources/unstored.ts';
import { builds, logs, steps } from '../resources/work.ts';
import { LOG_SLUG, STEP_NUMBER_OR_NAME } from './keys.ts';
import { addLogEndpoints } from './log_endpoints.ts';
import type { Place } from './place.ts';
import { json } from './responses.ts';

/** Adds what lies below a build, whichever path leads to it. */
export function addBuildEndpoints(build: Place<Build>): void {
  addStepEndpoints(
    build.stored('steps', steps, ({ id }) => ({ buildId: id })).item(STEP_NUMBER_OR_NAME),
  );
  build.stored('changes', changes, ({ id }) => ({
    id: { in: { from: 'buildChanges', select: 'changeId', where: { buildId: id } } },
  }));
  build.stored('triggered_builds', builds, ({ id }) => ({
    buildsetId: { in: { from: 'buildsets', select: 'id', where: { parentBuildId: id } } },
  }));
  build.stored('test_result_sets', testResultSets, ({ id }) => ({ buildId: id }));
  build.computed('data', buildData, () => []);
  build.computed('progress', progress, ({ id }, { runner }) =>
    progressOf(runner.running().filter((it) => it.id === id)),
  );
  addPropertyEndpoints(build, 'property_list');
}

/** Adds what lies below a step. */
export function addStepEndpoints(step: Place<StepRecord>): void {
  addLogEndpoints(step.stored('logs', logs, ({ id }) => ({ stepId: id })).item(LOG_SLUG));
  step.stored('test_result_sets', testResultSets, ({ id }) => ({ stepId: id }));
}

const sourced: Described = { name: 'sourcedproperties', plural: 'properties', fields: {} };

/** Adds the two forms of something's properties. Buildbot's name for the second one varies. */
export function addPropertyEndpoints<Owner extends { readonly properties: Properties }>(
  place: Place<Owner>,
  listName: string,
): void {
  place.custom('properties', { answers: 'item', shape: sourced }, ({ properties }, search) => {
    parseQuery(search, sourced.fields);
    return json({ properties: [properties], meta: {} });
  });
  place.computed(listName, propertyList, ({ properties }) =>
    Object.entries(properties).map(([name, [value, source]]) => ({
      name,
      source,
      value: JSON.stringify(value),
    })),
  );
}

type ProgressItem = typeof progress extends Shape<infer Item> ? Item : never;

export function progressOf(running: readonly RunningBuild[]): Promise<ProgressItem[]> {
  return Promise.all(
    running.map(async (build) => {
      const { stepsDone, stepCount, currentStep, remaining, fraction } = await build.progress();
      return {
        buildid: build.id,
        steps_done: stepsDone,
        step_count: stepCount,
        current_step: currentStep,
        remaining,
        fraction,
      };
    }),
  );
}

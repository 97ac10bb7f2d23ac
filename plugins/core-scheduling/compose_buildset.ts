import {
  type BuildContext,
  type BuildWish,
  type Change,
  createBuildContext,
  type Json,
  messageOf,
  type NewBuildset,
  type Properties,
  type SchedulerEntry,
  Unrendered,
  UserError,
  valuesOf,
  withDeadline,
  withSource,
  z,
} from 'millwright/sdk';
import { type ChosenSource, chooseSources } from './choose_sources.ts';
import type { SchedulingNeeds } from './scheduling_needs.ts';

const NAMES = z.array(z.string());

/** Completes a wish from a scheduler's options. There is no buildset if it is for no builder. */
export async function composeBuildset(
  wish: BuildWish,
  entry: SchedulerEntry,
  needs: SchedulingNeeds,
): Promise<NewBuildset | undefined> {
  const { name, log } = entry.self;
  const settings = entry.settings();
  const { changes = [], builderNames, ...rest } = wish;
  const sources = chooseSources(wish, settings.codebases);

  const ofChanges = sources.flatMap(({ change }) => Object.entries(change?.properties ?? {}));
  const overriding: Properties = {
    ...Object.fromEntries(ofChanges),
    ...wish.properties,
    scheduler: [name, 'Scheduler'],
  };
  const own = Object.entries(settings.properties ?? {});
  const known = new Map(
    own.flatMap(([key, value]): [string, Json][] =>
      value instanceof Unrendered ? [] : [[key, value]],
    ),
  );
  const properties = (): Properties => ({
    ...withSource(Object.fromEntries(known), 'Scheduler'),
    ...overriding,
  });
  const context = contextOf(sources, changes, properties, needs);
  for (const [key, value] of own) known.set(key, await render(context, `properties.${key}`, value));

  const offered = builderNames ?? settings.builderNames ?? [];
  // The option's own schema would let one unknown name cost all the other builders their builds.
  const lenient = offered instanceof Unrendered ? new Unrendered(offered.template, NAMES) : offered;
  const names = await render<readonly string[]>(context, 'builderNames', lenient);
  const builderIds = [...new Set(names)].flatMap((builderName) => {
    const builder = needs.builders.get(builderName);
    if (builder === undefined) log.error(`no builder is named ${JSON.stringify(builderName)}`);
    return builder?.id ?? [];
  });
  if (builderIds.length === 0) return undefined;

  return {
    ...rest,
    scheduler: name,
    builderIds,
    changeIds: changes.map(({ id }) => id),
    sourceStamps: sources.map(({ change, stamp }) => change?.sourceStampId ?? stamp),
    properties: properties(),
    priority: wish.priority ?? (await priorityOf(names, changes, entry, needs)),
    reason:
      wish.reason ??
      settings.reason?.replace(/%\((name|classname)\)s/g, (_, word) =>
        word === 'name' ? name : entry.type,
      ) ??
      `scheduled by ${name} (${entry.type})`,
  };
}

function contextOf(
  sources: readonly ChosenSource[],
  changes: readonly Change[],
  properties: () => Properties,
  { components, clock, site }: SchedulingNeeds,
): BuildContext {
  return createBuildContext(
    {
      id: null,
      number: null,
      builderName: '',
      workerName: null,
      changes,
      get properties() {
        return valuesOf(properties());
      },
      sourceStamps: sources.map(({ change, stamp }) => ({
        ...stamp,
        id: change?.sourceStampId ?? 0,
        patchId: stamp.patchId ?? null,
        createdAt: change?.when ?? clock.now(),
      })),
      async secret(name) {
        throw new UserError(
          `the secret "${name}" would be stored with the request. Use it in a step.`,
        );
      },
    },
    { components, clock, deadline: site.callbackTimeout },
  );
}

function render<Value>(
  context: BuildContext,
  place: string,
  option: Value | Unrendered<Value>,
): Promise<Value> {
  return context.render(option).catch((cause: unknown) => {
    throw new UserError(`${place}: ${messageOf(cause)}`, { cause });
  });
}

async function priorityOf(
  builderNames: readonly string[],
  changes: readonly Change[],
  { self, settings }: SchedulerEntry,
  { clock, site }: SchedulingNeeds,
): Promise<number> {
  const { priority = 0 } = settings();
  if (typeof priority === 'number') return priority;
  const codebases = [...new Set(changes.map((change) => change.codebase))];
  const byCodebase = Object.fromEntries(
    codebases.map((codebase) => [codebase, changes.filter((it) => it.codebase === codebase)]),
  );
  try {
    const ask = () => priority(builderNames, byCodebase);
    const answer = await withDeadline(clock, site.callbackTimeout, 'it', ask);
    if (Number.isInteger(answer) && Math.abs(answer) < 2 ** 31) return answer;
    throw new UserError(`expected a whole number of 32 bits, got ${String(answer)}`);
  } catch (error) {
    self.log.error('the priority function failed, so the priority is 0', error);
    return 0;
  }
}

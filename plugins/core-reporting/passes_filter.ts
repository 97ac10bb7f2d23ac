import type { BuilderRecord, BuildsetFacts, CommonReporterOptions } from 'millwright/sdk';

/**
 * Whether a reporter's `builders`, `tags`, `schedulers` and `branches` let a request through. It looks
 * only at what no step can change, so that a build whose start is reported has its end reported too.
 */
export function passesFilter(
  { builders, tags, schedulers, branches }: CommonReporterOptions,
  builder: BuilderRecord,
  { buildset, sourceStamps }: Pick<BuildsetFacts, 'buildset' | 'sourceStamps'>,
): boolean {
  return (
    (builders?.includes(builder.name) ?? true) &&
    (tags?.some((tag) => builder.tags.includes(tag)) ?? true) &&
    (schedulers?.some((name) => name === buildset.scheduler) ?? true) &&
    (branches?.some((name) => sourceStamps.some(({ branch }) => branch === name)) ?? true)
  );
}

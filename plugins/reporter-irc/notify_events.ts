import { RESULT_NAMES, type ReportOn, type Result, suggest, transitionOf, z } from 'millwright/sdk';

/** The results that can be compared, from best to worst: success, warnings, failure, exception. */
const GRADED: readonly Result[] = [0, 1, 2, 4];
const FIRST_BAD_GRADE = 2;

/** The events other than transitions such as `successToFailure`. */
export const PLAIN_EVENTS = [
  'started',
  'finished',
  'success',
  'warnings',
  'failure',
  'exception',
  'cancelled',
  'problem',
  'recovery',
  'worse',
  'better',
  'worker',
];

export const NOTIFY_EVENTS = [
  ...PLAIN_EVENTS,
  ...GRADED.flatMap((from) => GRADED.flatMap((to) => transitionOf(to, from) ?? [])),
];

export const unknownEvent = (name: string): string =>
  `event is named ${JSON.stringify(name)}.${suggest(name, NOTIFY_EVENTS)}`;

export const notifyEvent = z.enum(NOTIFY_EVENTS, {
  error: ({ input }) => `no ${unknownEvent(String(input))}`,
});

export type Announced = ReportOn<'started' | 'finished' | 'workerMissing'>;

/** The events that a report is an instance of. */
export function eventsOf(report: Announced): string[] {
  if (report.topic !== 'finished') return [report.topic === 'started' ? 'started' : 'worker'];
  const { result, previousResult } = report;
  const events = ['finished', RESULT_NAMES[result]];
  const now = GRADED.indexOf(result);
  const before = previousResult === null ? -1 : GRADED.indexOf(previousResult);
  if (now < 0 || before < 0) return events;
  if (now !== before) events.push(now > before ? 'worse' : 'better');
  if (now >= FIRST_BAD_GRADE && before < FIRST_BAD_GRADE) events.push('problem');
  if (now < FIRST_BAD_GRADE && before >= FIRST_BAD_GRADE) events.push('recovery');
  return events.concat(transitionOf(result, previousResult) ?? []);
}

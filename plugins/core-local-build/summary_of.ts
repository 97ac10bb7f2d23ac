import { type Build, EXCEPTION, printable, RESULT_NAMES, type Store, table } from 'millwright/sdk';

type Span = Pick<Build, 'startedAt' | 'completeAt' | 'result'>;

const resultOf = ({ result }: Span): string => RESULT_NAMES[result ?? EXCEPTION];

const timeOf = ({ startedAt, completeAt }: Span): string =>
  `${((completeAt ?? startedAt) - startedAt).toFixed(1)} s`;

/** The lines that end a local build: a table of its steps, and its result. */
export async function summaryOf(name: string, build: Build, store: Store): Promise<string[]> {
  const steps = await store.find('steps', { where: { buildId: build.id }, order: ['number'] });
  const rows = steps
    .filter(({ hidden }) => !hidden)
    .map((step) => [step.name, resultOf(step), timeOf(step), step.summary]);
  return [
    '',
    ...table([['STEP', 'RESULT', 'TIME', 'SUMMARY'], ...rows]),
    '',
    printable(`${name}: ${resultOf(build)} after ${timeOf(build)} (${build.summary})`),
  ];
}

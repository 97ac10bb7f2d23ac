import {
  type BuildsetReport,
  CANCELLED,
  check,
  formatProblem,
  RESULT_NAMES,
  type ReportOn,
  ReportRefused,
  type Sender,
  SUCCESS,
} from 'millwright/sdk';
import { type BuildInfo, type GerritOptions, reviewSchema } from './gerrit_options.ts';

export type GerritReport = ReportOn<'started' | 'finished' | 'buildset'>;

const CALLBACKS = { started: 'startCB', finished: 'reviewCB', buildset: 'summaryCB' } as const;

/** Asks the configuration what to say about a report. */
export async function reviewOf(report: GerritReport, options: GerritOptions, sender: Sender) {
  const { startCB, startArg, reviewCB, reviewArg, summaryCB, summaryArg } = options;
  const wants = { ...options, wantProperties: true };
  const name = CALLBACKS[report.topic];
  let answer: unknown;
  if (report.topic === 'buildset') {
    const infos = await infosOf(report, sender, wants);
    answer = await sender.call(name, () =>
      (summaryCB ?? summarise)(infos, report.result, summaryArg),
    );
  } else {
    const build = await sender.buildJson(report, wants);
    answer = await sender.call(name, () =>
      report.topic === 'started'
        ? startCB?.(report.builder.name, build, startArg)
        : reviewCB?.(report.builder.name, build, report.result, reviewArg),
    );
  }
  const checked = check(reviewSchema, answer);
  if (checked.ok) return checked.value;
  throw new ReportRefused(
    `the answer of ${name}: ${checked.problems.map(formatProblem).join('; ')}`,
  );
}

async function infosOf(
  { builds, notBuilt }: BuildsetReport,
  sender: Sender,
  wants: Parameters<Sender['buildJson']>[1],
): Promise<BuildInfo[]> {
  const infos: BuildInfo[] = [];
  for (const it of builds) {
    const { builder, result, url } = it;
    const build = await sender.buildJson(it, wants);
    const text = it.build.summary;
    infos.push({ name: builder.name, result, resultText: RESULT_NAMES[result], text, url, build });
  }
  // Were these left out, a patch set could be verified with some of its builders never run.
  const unbuilt = { result: CANCELLED, resultText: 'cancelled', text: 'not built' } as const;
  return [...infos, ...notBuilt.map((name) => ({ ...unbuilt, name, url: '', build: null }))];
}

function summarise(infos: readonly BuildInfo[]): {
  message: string;
  labels: Record<string, number>;
} {
  const message = infos.map(({ name, resultText, url }) => `${name}: ${resultText} ${url}`.trim());
  const others = infos.filter(({ result }) => result !== SUCCESS);
  const isUndecided = others.length > 0 && others.every(({ result }) => result === CANCELLED);
  const vote = others.length === 0 ? 1 : -1;
  return { message: message.join('\n\n'), labels: isUndecided ? {} : { Verified: vote } };
}

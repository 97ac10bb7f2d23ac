import {
  type AnyReport,
  type BuildsetFacts,
  cutText,
  escapeMarkup,
  type FinishedReport,
  type Markup,
  oneLine,
  SUCCESS,
  verdictOf,
} from 'millwright/sdk';

const MOST_COMMITS = 20;
const MOST_QUOTED_FAILURES = 5;

const short = (text: string): string => cutText(oneLine(text), { characters: 200 });

/** What happened, where to see it, and the details. All of it is shown as text in any markup. */
export function defaultBody(report: AnyReport, markup: Markup): string {
  const title = escapeMarkup(markup, report.title);
  const details = paragraphsOf(report).filter(Boolean).join('\n\n');
  if (markup === 'html') {
    const link = `<a href="${escapeMarkup(markup, report.url)}">${title}</a>`;
    return `<p>${link}</p>\n<pre>${escapeMarkup(markup, details)}</pre>\n`;
  }
  if (markup === 'markdown') {
    // An indented block, unlike a fenced one, cannot be closed by what it holds or by a cut.
    return `[${title}](${report.url})\n\n${details.replace(/^/gm, '    ')}\n`;
  }
  return `${title}\n${report.url}\n\n${escapeMarkup(markup, details)}\n`;
}

function paragraphsOf(report: AnyReport): string[] {
  switch (report.topic) {
    case 'workerMissing':
      return [`It was last seen: ${lastSeenText(report.lastSeen)}.`];
    case 'finished':
      return [
        failureText(report),
        commitsText(report),
        sourceText(report, [`Worker: ${report.context.workerName}`]),
      ];
    case 'buildset': {
      const lines = [
        ...report.builds.map(({ title, url }) => `${title}: ${url}`),
        ...report.notBuilt.map((name) => `${name} was not built`),
      ];
      const failures = report.builds
        .filter(({ failure }) => failure !== null)
        .slice(0, MOST_QUOTED_FAILURES)
        .map((build) => `${build.builder.name}: ${failureText(build)}`);
      return [lines.join('\n'), ...failures, commitsText(report), sourceText(report, [])];
    }
    default:
      return [commitsText(report), sourceText(report, [])];
  }
}

export function lastSeenText(lastSeen: number | null): string {
  return lastSeen === null ? 'never' : new Date(lastSeen * 1000).toUTCString();
}

function failureText({ failure, build, result }: FinishedReport): string {
  if (failure === null) return result === SUCCESS ? '' : short(build.summary);
  const { step, lastLines } = failure;
  const heading = `Step "${short(step.name)}" ${verdictOf(step.result ?? result, null)}`;
  const summary = step.summary && `: ${short(step.summary)}`;
  return [heading + summary, ...lastLines.map((line) => `  ${line}`)].join('\n');
}

function commitsText({ changes }: BuildsetFacts): string {
  if (changes.length === 0) return '';
  const lines = changes.slice(-MOST_COMMITS).map(({ revision, comments, author }) => {
    const headline = short(comments.trimStart().split('\n', 1)[0] ?? '');
    return `  ${short(revision ?? '').slice(0, 12)} ${headline} (${short(author)})`;
  });
  const left = changes.length - lines.length;
  return ['Commits:', ...(left > 0 ? [`  and ${left} earlier ones`] : []), ...lines].join('\n');
}

function sourceText({ sourceStamps, buildset }: BuildsetFacts, more: readonly string[]): string {
  const sources = sourceStamps.map(({ codebase, branch, revision, patchId }) => {
    const version = `${branch ?? 'the default branch'} at ${revision ?? 'its latest revision'}`;
    const patched = patchId === null ? '' : ', with a patch';
    return `Source${codebase && ` of ${short(codebase)}`}: ${short(version)}${patched}`;
  });
  return [...sources, `Reason: ${short(buildset.reason)}`, ...more].join('\n');
}

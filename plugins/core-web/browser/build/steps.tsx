import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { BuildRow, LogRow, StepRow } from '../../wire/rows.ts';
import { useNow } from '../data/clock.ts';
import { buildUrl, logUrl } from '../data/route.ts';
import { LogExcerpt } from '../log/log_excerpt.tsx';
import { duration } from '../parts/format.ts';
import { Icon } from '../parts/icon.tsx';
import { Empty } from '../parts/layout.tsx';
import { ForeignLink } from '../parts/links.tsx';
import { isBad, Sign } from '../parts/status.tsx';
import { Took } from '../parts/times.tsx';

const isSummary = ({ name }: LogRow): boolean => name.toLowerCase() === 'summary';

export function Steps({ build, steps }: { build: BuildRow; steps: readonly StepRow[] }): VNode {
  const [toggled, setToggled] = useState<Readonly<Record<number, boolean>>>({});
  if (steps.length === 0) return <Empty>No step has run.</Empty>;
  const failing = steps.filter(({ status }) => isBad(status)).slice(0, 3);
  const isOpen = (step: StepRow): boolean =>
    toggled[step.id] ??
    (failing.includes(step) || step.status === 'running' || step.logs.some(isSummary));
  return (
    <ol class="card steps">
      {steps.map((step) => (
        <li key={step.id}>
          <button
            type="button"
            class="step"
            aria-expanded={isOpen(step)}
            onClick={() => setToggled({ ...toggled, [step.id]: !isOpen(step) })}
          >
            <Icon name="right" />
            <Sign status={step.status} />
            <span class="clip">
              <span class="name">{step.name}</span>
              {step.summary !== step.name && (
                <span class={isBad(step.status) ? 'bad' : 'muted'}>{step.summary}</span>
              )}
            </span>
            <Timeline build={build} step={step} />
            <span class="when">
              <Took span={step} />
            </span>
          </button>
          {step.urls.length > 0 && (
            <div class="urls">
              {step.urls.map(({ name, url }) => (
                <ForeignLink key={name + url} url={url}>
                  {name}
                </ForeignLink>
              ))}
            </div>
          )}
          {isOpen(step) && <Logs build={build} step={step} />}
        </li>
      ))}
    </ol>
  );
}

/** Where in the build's time the step lies. The time that it waited for locks is hatched. */
function Timeline({ build, step }: { build: BuildRow; step: StepRow }): VNode {
  const now = useNow();
  const end = build.completeAt ?? Math.max(now, build.progress?.endsAt ?? 0);
  const share = (seconds: number): string =>
    `${(100 * Math.max(0, seconds)) / Math.max(end - build.startedAt, 0.001)}%`;
  const stepEnd = step.completeAt ?? now;
  const waited = (step.locksAcquiredAt ?? step.startedAt) - step.startedAt;
  return (
    <span
      class={`timeline ${step.status}`}
      title={waited >= 1 ? `Waited ${duration(waited)} for locks` : undefined}
    >
      <span style={{ width: share(step.startedAt - build.startedAt) }} />
      <span class="waited" style={{ width: share(waited) }} />
      <span class="ran" style={{ width: share(stepEnd - step.startedAt - waited) }} />
    </span>
  );
}

/** A log named "Summary" comes first. Below it is one of the others. */
function Logs({ build, step }: { build: BuildRow; step: StepRow }): VNode {
  const [chosenId, choose] = useState<number>();
  const summary = step.logs.find(isSummary);
  const others = step.logs.filter((log) => log !== summary);
  const isBrief = summary !== undefined && !isBad(step.status) && step.status !== 'running';
  const usual =
    others.find(({ name }) => name === 'stdio') ?? others.findLast(({ type }) => type === 'stream');
  // A step that is open only for its summary keeps the rest folded.
  const first = isBrief ? undefined : (usual ?? others[0]);
  const chosen = others.find(({ id }) => id === chosenId) ?? first;
  const address = ({ slug }: LogRow): string => logUrl(buildUrl(build), step.number, slug);
  const tabs = others.map((log) => (
    <button
      key={log.id}
      type="button"
      class="quiet"
      aria-pressed={log === chosen}
      onClick={() => choose(log.id)}
    >
      {log.name}
    </button>
  ));
  return (
    <div class="step-logs">
      {step.logs.length === 0 && <p class="muted">This step has no log.</p>}
      {summary && (
        <LogExcerpt log={summary} address={address(summary)} opensAt="start">
          <b>{summary.name}</b>
        </LogExcerpt>
      )}
      {chosen && (
        <LogExcerpt key={chosen.id} log={chosen} address={address(chosen)} opensAt="end">
          {tabs}
        </LogExcerpt>
      )}
      {!chosen && others.length > 0 && <div>{tabs}</div>}
    </div>
  );
}

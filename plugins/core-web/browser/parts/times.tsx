import type { VNode } from 'preact';
import type { BuildRow, Span } from '../../wire/rows.ts';
import { useNow } from '../data/clock.ts';
import { ago, duration, momentOf } from './format.ts';

export function Ago({ at }: { at: number }): VNode {
  return <time title={momentOf(at)}>{ago(at, useNow())}</time>;
}

export function Since({ at }: { at: number }): VNode {
  return <time title={`Since ${momentOf(at)}`}>{duration(Math.floor(useNow() - at))}</time>;
}

/** How long something took, or has taken so far. */
export function Took({ span: { startedAt, completeAt } }: { span: Span }): VNode {
  return completeAt === null ? (
    <Since at={startedAt} />
  ) : (
    <time>{duration(completeAt - startedAt)}</time>
  );
}

/** How far a running build is, and when it should end. */
export function Estimate({ build: { progress, startedAt } }: { build: BuildRow }): VNode | null {
  const now = useNow();
  if (progress === null) return null;
  const { stepsDone, stepCount, currentStep, endsAt } = progress;
  const byTime = endsAt !== null && (now - startedAt) / Math.max(1, endsAt - startedAt);
  const fraction = Math.min(0.98, byTime || stepsDone / Math.max(1, stepCount));
  const left = endsAt === null ? null : endsAt - now;
  return (
    <span class="estimate">
      <span class="clip">
        {currentStep ?? 'starting'}{' '}
        <span class="faint">
          {Math.min(stepsDone + 1, stepCount)}/{stepCount}
        </span>
      </span>
      <span class="muted">{timeLeft(left)}</span>
      <progress value={fraction} aria-label="Progress" />
    </span>
  );
}

function timeLeft(seconds: number | null): string {
  if (seconds === null) return 'no estimate yet';
  if (seconds < 2) return 'due now';
  if (seconds < 90) return `about ${Math.ceil(seconds / 5) * 5}s left`;
  return `about ${seconds < 3600 ? `${Math.round(seconds / 60)} min` : duration(seconds)} left`;
}

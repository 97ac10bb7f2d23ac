import type { VNode } from 'preact';
import type { Mark } from '../../wire/rows.ts';
import { buildUrl } from '../data/route.ts';
import { duration, median } from '../parts/format.ts';
import { Icon } from '../parts/icon.tsx';
import { Section } from '../parts/layout.tsx';
import { describeMark } from '../parts/status.tsx';

/** A bar for each finished build, oldest first. Any that did not pass carries its sign. */
export function DurationPlot({ builds }: { builds: readonly Mark[] }): VNode | null {
  const bars = builds
    .flatMap((it) =>
      it.completeAt === null ? [] : [{ ...it, took: it.completeAt - it.startedAt }],
    )
    .reverse();
  if (bars.length < 2) return null;
  const longest = Math.max(...bars.map(({ took }) => took), 0.001);
  const middle = median(bars.map(({ took }) => took));
  const good = bars.filter(({ status }) => status === 'success' || status === 'warnings').length;
  const height = (seconds: number): string => `${(100 * seconds) / longest}%`;
  return (
    <Section
      title="Durations"
      aside={`median ${duration(middle)} · ${good} of ${bars.length} passed`}
    >
      <div class="card plot">
        <div class="scale">
          <span>{duration(longest)}</span>
          <span>0</span>
        </div>
        <div class="bars">
          <div class="median" style={{ bottom: height(middle) }} />
          {bars.map((bar) => (
            <a
              key={bar.number}
              class={bar.status}
              href={buildUrl(bar)}
              title={describeMark(bar)}
              aria-label={describeMark(bar)}
              tabIndex={-1}
              style={{ height: height(bar.took) }}
            >
              {bar.status !== 'success' && <Icon name={bar.status} />}
            </a>
          ))}
        </div>
        <div class="ends">
          <span>#{bars[0]?.number}</span>
          <span>#{bars.at(-1)?.number}</span>
        </div>
      </div>
    </Section>
  );
}

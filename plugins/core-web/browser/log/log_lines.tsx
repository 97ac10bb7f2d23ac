import type { VNode } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import type { LogRow } from '../../wire/rows.ts';
import { Icon } from '../parts/icon.tsx';
import { LineCache } from './line_cache.ts';
import { LogText } from './log_text.tsx';
import { LINE_HEIGHT, useScroller } from './use_scroller.ts';

const DRAWN_AROUND = 40;
const LOADED_AROUND = 150;

interface Props {
  log: LogRow;
  /** That of the log's own page, to which the numbers of the lines link. */
  address: string;
  opensAt: 'start' | 'end';
  /** A line to show and mark, counted from 0. */
  target?: number | undefined;
  sought?: string;
}

/** Draws only the lines that are in sight, so its cost does not grow with the log. */
export function LogLines({ log, address, opensAt, target, sought = '' }: Props): VNode {
  const [, redraw] = useState({});
  const [cache] = useState(() => new LineCache(log, () => redraw({})));
  const scroller = useScroller(log.lineCount, opensAt === 'end' && target === undefined);
  const { first, count, shift, show } = scroller;
  const within = (line: number): number => Math.max(0, Math.min(line, log.lineCount));

  useLayoutEffect(() => {
    if (target === undefined) return;
    // A line that was picked by a click stays under the pointer.
    if (!document.activeElement?.matches(`[data-line="${target + 1}"]`)) show(target);
  }, [target, show]);
  useLayoutEffect(() => {
    if (count > 0) cache.want(within(first - LOADED_AROUND), within(first + count + LOADED_AROUND));
  });
  useLayoutEffect(() => () => cache.want(0, 0), [cache]);

  const from = within(first - DRAWN_AROUND);
  const numbers = Array.from(
    { length: within(first + count + DRAWN_AROUND) - from },
    (_, at) => from + at,
  );
  const sizes = { '--digits': String(log.lineCount).length, '--widest': cache.widest };
  return (
    <div class="log">
      <section
        ref={scroller.element}
        aria-label={`Log ${log.name}`}
        // biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard scrolls it
        tabIndex={0}
        onScroll={scroller.onScroll}
      >
        <div class="lines" style={{ height: `${scroller.height}px`, ...sizes }}>
          <div style={{ top: `${from * LINE_HEIGHT - shift}px` }}>
            {numbers.map((number) => {
              const line = cache.get(number);
              return (
                <div
                  key={number}
                  class={`line ${line?.stream ?? 'absent'}`}
                  aria-current={number === target}
                >
                  <a
                    href={`${address}?jump_to_line=${number + 1}`}
                    data-line={number + 1}
                    tabIndex={-1}
                  >
                    {number + 1}
                  </a>
                  {line && <LogText runs={line.runs} sought={sought} />}
                </div>
              );
            })}
          </div>
        </div>
        {log.lineCount === 0 && <p>{log.complete ? 'This log is empty.' : 'No output yet.'}</p>}
      </section>
      {!log.complete && !scroller.isFollowing && (
        <button type="button" class="follow" onClick={() => show('end')}>
          <Icon name="down" />
          Follow
        </button>
      )}
    </div>
  );
}

/** The master sandboxes it too. Nothing in it runs, loads anything, or reaches this page. */
export function HtmlLog({ log }: { log: LogRow }): VNode {
  const source = `api/v2/logs/${log.id}/raw_inline`;
  return (
    <iframe
      key={log.lineCount}
      class="html-log"
      sandbox=""
      title={`Log ${log.name}`}
      src={source}
    />
  );
}

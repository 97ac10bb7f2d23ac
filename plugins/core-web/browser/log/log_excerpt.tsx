import type { ComponentChildren, VNode } from 'preact';
import type { LogRow } from '../../wire/rows.ts';
import { plural } from '../parts/format.ts';
import { HtmlLog, LogLines } from './log_lines.tsx';
import { useLog } from './use_log.ts';

const MOST_LINES = 18;

interface Props {
  log: LogRow;
  address: string;
  opensAt: 'start' | 'end';
  /** Its name, or the choice among its step's logs. */
  children: ComponentChildren;
}

/** A log in a small window, inside a build's page. */
export function LogExcerpt({ log: known, address, opensAt, children }: Props): VNode {
  const log = useLog(known);
  const rows = log.complete ? Math.max(1, Math.min(log.lineCount, MOST_LINES)) : MOST_LINES;
  return (
    <div class="excerpt" style={{ '--rows': rows }}>
      <div class="log-bar">
        {children}
        <span class="muted aside wide-only">
          {log.type !== 'html' && plural(log.lineCount, 'line')}
        </span>
        <a class="link" href={address}>
          Open
        </a>
        <a class="link" href={`api/v2/logs/${log.id}/raw`}>
          Download
        </a>
      </div>
      {log.type === 'html' ? <HtmlLog log={log} /> : <LogLines {...{ log, address, opensAt }} />}
    </div>
  );
}

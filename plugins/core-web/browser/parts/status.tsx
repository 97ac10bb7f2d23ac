import type { VNode } from 'preact';
import type { Mark, Status } from '../../wire/rows.ts';
import { buildUrl } from '../data/route.ts';
import { duration, momentOf, sentence } from './format.ts';
import { Icon } from './icon.tsx';

export const WORDS: Readonly<Record<Status, string>> = {
  success: 'passed',
  warnings: 'warnings',
  failure: 'failed',
  skipped: 'skipped',
  exception: 'exception',
  retry: 'retried',
  cancelled: 'cancelled',
  running: 'running',
  waiting: 'waiting',
};

export const isBad = (status: Status): boolean => status === 'failure' || status === 'exception';

/** Each status has its own sign and name, so that none is told by colour alone. */
export function Sign({ status }: { status: Status }): VNode {
  return (
    <span class={`sign ${status}`} role="img" aria-label={WORDS[status]} title={WORDS[status]}>
      <Icon name={status} />
    </span>
  );
}

export function Badge({ status }: { status: Status }): VNode {
  return (
    <span class={`badge ${status}`}>
      <Icon name={status} />
      {sentence(WORDS[status])}
    </span>
  );
}

/** A sign that is a link. */
function Pip(props: { status: Status; href: string; label: string }): VNode {
  const { status, href, label } = props;
  // The same places are reached by a link that has a text, so a keyboard need not stop at each pip.
  return (
    <a class={`sign pip ${status}`} href={href} aria-label={label} title={label} tabIndex={-1}>
      <Icon name={status} />
    </a>
  );
}

export function describeMark({ number, status, startedAt, completeAt }: Mark): string {
  const took = completeAt === null ? '' : ` in ${duration(completeAt - startedAt)}`;
  return `#${number} ${WORDS[status]}${took}, ${momentOf(startedAt)}`;
}

export function History({ marks }: { marks: readonly Mark[] }): VNode {
  return (
    <span class="pips history">
      {marks.map((mark) => (
        <Pip
          key={mark.number}
          status={mark.status}
          href={buildUrl(mark)}
          label={describeMark(mark)}
        />
      ))}
    </span>
  );
}

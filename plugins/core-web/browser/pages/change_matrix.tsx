import type { VNode } from 'preact';
import type { Cell, Views } from '../../wire/views.ts';
import { buildUrl, requestUrl } from '../data/route.ts';
import { BUILDERS, BUILDS, type Live, REQUESTS, useView } from '../data/use_live.ts';
import { Icon } from '../parts/icon.tsx';
import { WORDS } from '../parts/status.tsx';

/** Changes with their builds, of which the grids, the console and the list of changes are made. */
export function useChangeMatrix(query: URLSearchParams): Live<Views['changes']> {
  const [tags, branch, before] = [query.getAll('tags'), query.get('branch'), query.get('before')];
  const paths = ['changes/*/new', ...BUILDS, ...REQUESTS, ...BUILDERS];
  return useView('changes', { tags, branch, before }, paths);
}

/** A link to a build of a change, or to the request that waits to build it. */
export function CellLink(props: { cell: Cell; builder: string; isCompact: boolean }): VNode {
  const { builderId, requestId, number, status } = props.cell;
  const label = `${props.builder} ${number === null ? '' : `#${number} `}${WORDS[status]}`;
  return (
    <a
      class={`${props.isCompact ? 'sign pip' : 'badge'} ${status}`}
      href={number === null ? requestUrl(requestId) : buildUrl({ builderId, number })}
      title={label}
      aria-label={label}
    >
      <Icon name={status} />
      {!props.isCompact && (number ?? 'waits')}
    </a>
  );
}

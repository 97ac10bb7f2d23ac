import type { VNode } from 'preact';
import type { Status } from '../../wire/rows.ts';
import type { Cell } from '../../wire/views.ts';
import { BUILDS, REQUESTS, STEPS, useView } from '../data/use_live.ts';
import { BuildList } from '../parts/build_list.tsx';
import { ChangeList } from '../parts/change_list.tsx';
import { BranchFilter, Older } from '../parts/filters.tsx';
import { momentOf } from '../parts/format.ts';
import { Icon } from '../parts/icon.tsx';
import { PropertyTable } from '../parts/inputs.tsx';
import { Empty, Facts, Heading, Pending, Rest, Section } from '../parts/layout.tsx';
import { Branch, Linked, Revision } from '../parts/links.tsx';
import { RequestList } from '../parts/request_list.tsx';
import { WORDS } from '../parts/status.tsx';
import { useChangeMatrix } from './change_matrix.tsx';

const TALLIED: readonly Status[] = [
  'failure',
  'exception',
  'warnings',
  'cancelled',
  'running',
  'waiting',
  'success',
];

export function ChangesPage({ query }: { query: URLSearchParams }): VNode {
  const view = useChangeMatrix(query);
  if (view.data === undefined) return <Pending of={view} />;
  const { branches, changes } = view.data;
  return (
    <>
      <Heading title="Changes">
        <BranchFilter branches={branches} />
      </Heading>
      {changes.rows.length === 0 && (
        <Empty>
          No changes have come in. A poller, a webhook or “kernel sendchange” brings them.
        </Empty>
      )}
      <ChangeList changes={changes.rows} aside={({ cells }) => <Tally cells={cells} />} />
      <Older older={changes.older} />
    </>
  );
}

/** How many builders ended how, by the last build of each. */
function Tally({ cells }: { cells: readonly Cell[] }): VNode {
  const last = [...new Map(cells.map(({ builderId, status }) => [builderId, status])).values()];
  return (
    <span class="tally">
      {TALLIED.filter((status) => last.includes(status)).map((status) => (
        <span key={status} class={`badge ${status}`}>
          <Icon name={status} />
          {last.filter((it) => it === status).length}{' '}
          {status === 'warnings' ? 'with warnings' : WORDS[status]}
        </span>
      ))}
    </span>
  );
}

export function ChangePage({ id }: { id: string }): VNode {
  const view = useView('change', { id }, [...BUILDS, ...REQUESTS, ...STEPS]);
  if (view.data === undefined) return <Pending of={view} />;
  const { change, comments, files, properties, builds, waiting, ...source } = view.data;
  const body = comments.trim().replace(change.subject, '').trim();
  return (
    <>
      <Heading title={change.subject || `Change ${change.id}`} trail={[['Changes', '#/changes']]} />
      <Facts
        facts={[
          ['Author', change.author],
          ['When', momentOf(change.when)],
          ['Branch', change.branch && <Branch name={change.branch} />],
          ['Revision', change.revision && <Revision id={change.revision} link={change.revlink} />],
          ['Repository', source.repository],
          ['Project', source.project],
          ['Category', source.category],
        ]}
      />
      {body && (
        <p class="card message wraps">
          <Linked text={body} />
        </p>
      )}
      <Section title="Builds" total={builds.total}>
        {builds.total + waiting.total === 0 && <Empty>No scheduler has asked to build it.</Empty>}
        <BuildList builds={builds.rows} shared="source" />
        <Rest of={builds} />
        <RequestList requests={waiting.rows} />
        <Rest of={waiting} />
      </Section>
      {files.total > 0 && (
        <Section title="Files" total={files.total}>
          <pre class="card message wraps">{files.rows.join('\n')}</pre>
          <Rest of={files} />
        </Section>
      )}
      {properties.length > 0 && (
        <Section title="Properties">
          <PropertyTable properties={properties} />
        </Section>
      )}
    </>
  );
}

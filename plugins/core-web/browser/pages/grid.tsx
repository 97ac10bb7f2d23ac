import type { VNode } from 'preact';
import type { Named } from '../../wire/rows.ts';
import type { Views } from '../../wire/views.ts';
import { builderUrl } from '../data/route.ts';
import { ChangeSummary } from '../parts/change_list.tsx';
import { BranchFilter, Older, TagFilter } from '../parts/filters.tsx';
import { person, shortRevision } from '../parts/format.ts';
import { Empty, Heading, Pending } from '../parts/layout.tsx';
import { Ago } from '../parts/times.tsx';
import { CellLink, useChangeMatrix } from './change_matrix.tsx';

type Change = Views['changes']['changes']['rows'][number];

const TITLES = { grid: 'Grid', tgrid: 'Transposed grid', console: 'Console' };

export function GridPage(props: { query: URLSearchParams; form: keyof typeof TITLES }): VNode {
  const { query, form } = props;
  const view = useChangeMatrix(query);
  if (view.data === undefined) return <Pending of={view} />;
  const { tags, branches, builders, changes } = view.data;
  return (
    <div class="fills">
      <Heading title={TITLES[form]}>
        <BranchFilter branches={branches} />
        {form !== 'console' && (
          <a class="button" href={`#/${form === 'grid' ? 'tgrid' : 'grid'}?${query}`}>
            Transpose
          </a>
        )}
        <Older older={changes.older} />
      </Heading>
      <TagFilter tags={tags} />
      {changes.rows.length === 0 ? (
        <Empty>
          No changes have come in. This page shows how each builder fared with each one.
        </Empty>
      ) : (
        <div class="card scrolls">
          {form === 'grid' ? (
            <ByBuilder builders={builders} changes={changes.rows} />
          ) : (
            <ByChange builders={builders} changes={changes.rows} isCompact={form === 'console'} />
          )}
        </div>
      )}
    </div>
  );
}

interface Axes {
  builders: readonly Named[];
  changes: readonly Change[];
}

function ByBuilder({ builders, changes }: Axes): VNode {
  return (
    <table class="matrix">
      <thead>
        <tr>
          <th>Builder</th>
          {changes.map(({ id, revision, subject, branch, author, when }) => (
            <th key={id} class="change">
              <a href={`#/changes/${id}`} title={subject}>
                <code class="name clip">{revision ? shortRevision(revision) : `change ${id}`}</code>
                <span class="clip">{branch}</span>
                <span class="clip">{person(author)}</span>
                <Ago at={when} />
              </a>
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {builders.map((builder) => (
          <tr key={builder.id}>
            <th scope="row">
              <BuilderLink builder={builder} />
            </th>
            {changes.map((change) => (
              <Crossing key={change.id} builder={builder} change={change} isCompact={false} />
            ))}
          </tr>
        ))}
      </tbody>
    </table>
  );
}

function ByChange({ builders, changes, isCompact }: Axes & { isCompact: boolean }): VNode {
  return (
    <table class={`matrix ${isCompact ? 'console' : ''}`}>
      <thead>
        <tr>
          <th>Change</th>
          {builders.map((builder) => (
            <th key={builder.id} class="builder">
              <BuilderLink builder={builder} />
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {changes.map((change) => (
          <tr key={change.id}>
            <th scope="row">
              <ChangeSummary change={change} />
            </th>
            {builders.map((builder) => (
              <Crossing key={builder.id} {...{ builder, change, isCompact }} />
            ))}
          </tr>
        ))}
      </tbody>
    </table>
  );
}

function BuilderLink({ builder }: { builder: Named }): VNode {
  return (
    <a class="name" href={builderUrl(builder.id)}>
      {builder.name}
    </a>
  );
}

function Crossing(props: { builder: Named; change: Change; isCompact: boolean }): VNode {
  const { builder, change, isCompact } = props;
  const cells = change.cells.filter(({ builderId }) => builderId === builder.id);
  return (
    <td>
      {cells.slice(isCompact ? -1 : -3).map((cell) => (
        <CellLink
          key={`${cell.requestId} ${cell.number}`}
          {...{ cell, isCompact }}
          builder={builder.name}
        />
      ))}
    </td>
  );
}

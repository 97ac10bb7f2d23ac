import type { VNode } from 'preact';
import type { Views } from '../../wire/views.ts';
import { builderUrl } from '../data/route.ts';
import { BUILDERS, BUILDS, useView, WORKERS } from '../data/use_live.ts';
import { Pager, TagFilter, TextFilter } from '../parts/filters.tsx';
import { duration, median } from '../parts/format.ts';
import { Empty, Heading, Pending } from '../parts/layout.tsx';
import { History } from '../parts/status.tsx';
import { Ago } from '../parts/times.tsx';

export function BuildersPage({ query }: { query: URLSearchParams }): VNode {
  const wanted = { tags: query.getAll('tags'), q: query.get('q'), offset: query.get('offset') };
  const view = useView('builders', wanted, [...BUILDS, ...BUILDERS, ...WORKERS]);
  if (view.data === undefined) return <Pending of={view} />;
  const { tags, builders } = view.data;
  return (
    <>
      <Heading title="Builders">
        <TextFilter label="Filter by name" />
      </Heading>
      <TagFilter tags={tags} />
      {builders.total === 0 ? (
        <Empty>{query.size > 0 ? 'No builder matches.' : 'No builder is configured.'}</Empty>
      ) : (
        <div class="card scrolls">
          <table class="builders">
            <thead>
              <tr>
                <th>Builder</th>
                <th>Builds, newest first</th>
                <th class="right wide-only">Last</th>
                <th class="right wide-only">Usually</th>
                <th class="right wide-only">Workers</th>
              </tr>
            </thead>
            <tbody>
              {builders.rows.map((builder) => (
                <Row key={builder.id} builder={builder} />
              ))}
            </tbody>
          </table>
        </div>
      )}
      <Pager of={builders} />
    </>
  );
}

function Row({ builder }: { builder: Views['builders']['builders']['rows'][number] }): VNode {
  const { id, name, description, tags, recent, workers } = builder;
  const times = recent.flatMap(({ status, startedAt, completeAt }) =>
    completeAt !== null && ['success', 'warnings'].includes(status) ? [completeAt - startedAt] : [],
  );
  return (
    <tr>
      <th scope="row">
        <a class="name" href={builderUrl(id)} title={description ?? undefined}>
          {name}
        </a>
        <span class="own-tags wide-only">{tags.join(' · ')}</span>
      </th>
      <td>
        {recent.length > 0 ? <History marks={recent} /> : <span class="muted">none yet</span>}
      </td>
      <td class="right muted wide-only">{recent[0] && <Ago at={recent[0].startedAt} />}</td>
      <td class="right wide-only">{times.length > 0 && duration(median(times))}</td>
      <td class={`right wide-only ${workers.available === 0 ? 'bad' : 'muted'}`}>
        {workers.available} of {workers.total}
      </td>
    </tr>
  );
}

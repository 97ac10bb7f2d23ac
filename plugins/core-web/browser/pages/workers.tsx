import type { VNode } from 'preact';
import type { WorkerRow } from '../../wire/rows.ts';
import { builderUrl, buildUrl } from '../data/route.ts';
import { BUILDS, STEPS, useView, WORKERS } from '../data/use_live.ts';
import { BuildList } from '../parts/build_list.tsx';
import { Older, Pager, TextFilter } from '../parts/filters.tsx';
import { count, sentence } from '../parts/format.ts';
import { Empty, Facts, Heading, Pending, Section } from '../parts/layout.tsx';
import { WorkerState } from '../parts/worker_state.tsx';
import { WorkerActions } from './worker_actions.tsx';

export function WorkersPage({ query }: { query: URLSearchParams }): VNode {
  const wanted = { q: query.get('q'), offset: query.get('offset') };
  const view = useView('workers', wanted, [...WORKERS, ...BUILDS], 10);
  if (view.data === undefined) return <Pending of={view} />;
  const { rows, total, connected } = view.data;
  return (
    <>
      <Heading title="Workers" note={`${count(connected)} of ${count(total)} connected`}>
        <TextFilter label="Filter by name or state" />
      </Heading>
      {total === 0 && <Empty>{wanted.q ? 'No worker matches.' : 'No worker is configured.'}</Empty>}
      <ul class="card rows workers">
        {rows.map((worker) => (
          <li key={worker.id}>
            <a class="name clip" href={`#/workers/${worker.id}`}>
              {worker.name}
            </a>
            <span>
              <WorkerState worker={worker} />
            </span>
            <Doing worker={worker} />
            <span class="controls">
              <WorkerActions worker={worker} />
            </span>
          </li>
        ))}
      </ul>
      <Pager of={view.data} />
    </>
  );
}

function Doing({ worker: { running, note } }: { worker: WorkerRow }): VNode {
  return (
    <span class="doing">
      {running.map(({ builder, number }) => (
        <a
          key={`${builder.id} ${number}`}
          class="link"
          href={buildUrl({ builderId: builder.id, number })}
        >
          {builder.name} #{number}
        </a>
      ))}
      {note && <span class="muted">{sentence(note)}</span>}
    </span>
  );
}

export function WorkerPage({ query, id }: { query: URLSearchParams; id: string }): VNode {
  const paths = [`workers/${id}/*`, `workers/${id}/builds/*/*`, ...STEPS];
  const view = useView('worker', { id, before: query.get('before') }, paths, 10);
  if (view.data === undefined) return <Pending of={view} />;
  const { worker, info, builders, builds } = view.data;
  return (
    <>
      <Heading
        title={worker.name}
        trail={[['Workers', '#/workers']]}
        badge={<WorkerState worker={worker} />}
        note={worker.note && sentence(worker.note)}
      >
        <WorkerActions worker={worker} mayKill />
      </Heading>
      <Facts facts={info.map(([name, value]) => [sentence(name.replace('_', ' ')), value])} />
      <Section title="Builders" total={builders.length}>
        <div class="chips">
          {builders.map((builder) => (
            <a key={builder.id} class="chip" href={builderUrl(builder.id)}>
              {builder.name}
            </a>
          ))}
        </div>
      </Section>
      <Section title="Builds">
        {builds.rows.length === 0 && <Empty>It has built nothing yet.</Empty>}
        <BuildList builds={builds.rows} />
        <Older older={builds.older} />
      </Section>
    </>
  );
}

import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { withQuery } from '../data/request.ts';
import { builderUrl, replace } from '../data/route.ts';
import { BUILDERS, STEPS, useView, WORKERS } from '../data/use_live.ts';
import { ForceDialog } from '../force/force_dialog.tsx';
import { BuildList } from '../parts/build_list.tsx';
import { Older } from '../parts/filters.tsx';
import { Empty, Heading, Pending, Rest, Section } from '../parts/layout.tsx';
import { Linked } from '../parts/links.tsx';
import { RequestList } from '../parts/request_list.tsx';
import { WorkerState } from '../parts/worker_state.tsx';
import { DurationPlot } from './duration_plot.tsx';

interface Props {
  query: URLSearchParams;
  builder: string;
  /** The force scheduler whose form is open from the start. */
  form?: string;
}

export function BuilderPage({ query, builder: key, form: linkedForm }: Props): VNode {
  const own = `builders/${/^\d+$/.test(key) ? key : '*'}`;
  const paths = [
    `${own}/builds/*/*`,
    `${own}/buildrequests/*/*`,
    ...BUILDERS,
    ...WORKERS,
    ...STEPS,
  ];
  const view = useView('builder', { builder: key, before: query.get('before') }, paths, 10);
  const [form, setForm] = useState(linkedForm);
  if (view.data === undefined) return <Pending of={view} />;
  const { builder, isConfigured, builds, waiting, workers, forms } = view.data;
  const tags = builder.tags.map((tag) => (
    <a key={tag} class="tag" href={withQuery('#/builders', { tags: tag })}>
      {tag}
    </a>
  ));
  const closeForm = (): void => (linkedForm ? replace(builderUrl(builder.id)) : setForm(undefined));
  const queue = `#/pendingbuildrequests?builder=${builder.id}`;
  return (
    <>
      <Heading
        title={builder.name}
        trail={[['Builders', '#/builders']]}
        badge={isConfigured ? tags : <span class="tag">no longer configured</span>}
        note={
          builder.description && (
            <span>
              <Linked text={builder.description} />
            </span>
          )
        }
      >
        {forms.map(({ name, buttonName }) => (
          <button key={name} type="button" class="primary capital" onClick={() => setForm(name)}>
            {buttonName}
          </button>
        ))}
      </Heading>
      {form !== undefined && <ForceDialog name={form} builder={builder} onClose={closeForm} />}
      <div class="chips">
        {workers.rows.map((worker) => (
          <a key={worker.id} class="chip" href={`#/workers/${worker.id}`}>
            {worker.name}
            <WorkerState worker={worker} />
          </a>
        ))}
        <Rest of={workers} />
      </div>
      {waiting.total > 0 && (
        <Section
          title="Waiting"
          total={waiting.total}
          aside={
            <a class="link" href={queue}>
              Its whole queue
            </a>
          }
        >
          <RequestList requests={waiting.rows} />
        </Section>
      )}
      <DurationPlot builds={builds.rows} />
      <Section title="Builds">
        {builds.rows.length === 0 && <Empty>It has built nothing yet.</Empty>}
        <BuildList builds={builds.rows} shared="builder" />
        <Older older={builds.older} />
      </Section>
    </>
  );
}

import type { VNode } from 'preact';
import type { Views } from '../../wire/views.ts';
import { now } from '../data/clock.ts';
import { builderUrl, buildUrl } from '../data/route.ts';
import { BUILDERS, BUILDS, useView } from '../data/use_live.ts';
import { Older, TagFilter } from '../parts/filters.tsx';
import { dayOf, duration, timeOf } from '../parts/format.ts';
import { Icon } from '../parts/icon.tsx';
import { Empty, Heading, Pending } from '../parts/layout.tsx';
import { describeMark } from '../parts/status.tsx';
import { type Block, layOutWaterfall } from './lay_out_waterfall.ts';

type Build = Views['waterfall']['builds']['rows'][number];

export function WaterfallPage({ query }: { query: URLSearchParams }): VNode {
  const wanted = { tags: query.getAll('tags'), before: query.get('before') };
  const view = useView('waterfall', wanted, [...BUILDS, ...BUILDERS], 10);
  if (view.data === undefined) return <Pending of={view} />;
  const { tags, builders, builds } = view.data;
  const shown = builds.rows.filter((build) => builders.some(({ id }) => id === build.builderId));
  const { blocks, ticks, height } = layOutWaterfall(shown, now());
  return (
    <div class="fills">
      <Heading title="Waterfall">
        <Older older={builds.older} />
      </Heading>
      <TagFilter tags={tags} />
      {builders.length === 0 ? (
        <Empty>No builds to show.</Empty>
      ) : (
        <div class="card scrolls">
          <div class="waterfall">
            <div class="axis">
              <div class="head" />
              <div class="body" style={{ height: `${height + 24}px` }}>
                {ticks.map(({ at, top }, index) => (
                  <time key={top} style={{ top: `${top}px` }}>
                    {timeOf(at)}
                    {dayOf(at) !== dayOf(ticks[index - 1]?.at ?? now()) && <b>{dayOf(at)}</b>}
                  </time>
                ))}
              </div>
            </div>
            {builders.map(({ id, name }) => (
              <Column
                key={id}
                {...{ id, name }}
                blocks={blocks.filter(({ build }) => build.builderId === id)}
              />
            ))}
          </div>
        </div>
      )}
    </div>
  );
}

function Column(props: { id: number; name: string; blocks: readonly Block<Build>[] }): VNode {
  const { id, name, blocks } = props;
  const mostLanes = Math.max(...blocks.map(({ lanes }) => lanes));
  return (
    <div class="column" style={{ '--lanes': mostLanes }}>
      <a class="head name" href={builderUrl(id)} title={name}>
        {name}
      </a>
      <div class="body">
        {blocks.map(({ build, top, height, lane, lanes }) => (
          <a
            key={build.number}
            class={`block ${build.status}`}
            href={buildUrl(build)}
            title={`${describeMark(build)}\n${build.summary}`}
            aria-label={`${name} ${describeMark(build)}`}
            style={{ top: `${top}px`, height: `${height - 2}px`, '--lane': lane, '--lanes': lanes }}
          >
            <b>
              <Icon name={build.status} />
              {build.number}
            </b>
            {height > 42 && lanes === 1 && build.completeAt !== null && (
              <span>
                {build.status === 'success'
                  ? duration(build.completeAt - build.startedAt)
                  : build.summary}
              </span>
            )}
          </a>
        ))}
      </div>
    </div>
  );
}

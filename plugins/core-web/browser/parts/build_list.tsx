import type { ComponentChildren, VNode } from 'preact';
import type { BuildRow } from '../../wire/rows.ts';
import { buildUrl } from '../data/route.ts';
import { person } from './format.ts';
import { Branch, Revision } from './links.tsx';
import { isBad, Sign } from './status.tsx';
import { Ago, Estimate, Took } from './times.tsx';

interface Props<Row> {
  builds: readonly Row[];
  /** What all of them have in common, and so goes without saying. */
  shared?: 'builder' | 'source';
  remark?(build: Row): ComponentChildren;
}

export function BuildList<Row extends BuildRow>(props: Props<Row>): VNode {
  const { builds, shared, remark } = props;
  const isOfOneBuilder = shared === 'builder';
  return (
    <ul class={`card rows builds ${isOfOneBuilder ? 'numbered' : ''}`}>
      {builds.map((build) => (
        <li key={build.id}>
          <Sign status={build.status} />
          <a class="name whole-row clip" href={buildUrl(build)}>
            {isOfOneBuilder ? `#${build.number}` : build.builder}
            {!isOfOneBuilder && <span class="number"> #{build.number}</span>}
          </a>
          {shared === 'source' ? (
            <div class="what muted clip">on {build.worker.name}</div>
          ) : (
            <Source build={build} />
          )}
          <div class="state">
            <Estimate build={build} />
            {build.progress === null && build.status !== 'success' && (
              <div class={`clip ${isBad(build.status) ? 'bad' : 'muted'}`}>{build.summary}</div>
            )}
            {remark?.(build)}
          </div>
          <div class="when">
            <div>
              <Took span={build} />
            </div>
            <div class="muted small">
              <Ago at={build.completeAt ?? build.startedAt} />
            </div>
          </div>
        </li>
      ))}
    </ul>
  );
}

function Source({ build }: { build: BuildRow }): VNode {
  return (
    <div class="what">
      <div class="clip">{build.subject}</div>
      <div class="details">
        <Branch name={build.branch} />
        <Revision id={build.revision} />
        {build.author && <span class="clip">{person(build.author)}</span>}
        <span class="clip wide-only">on {build.worker.name}</span>
      </div>
    </div>
  );
}

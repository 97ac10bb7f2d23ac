import type { VNode } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import type { BuildRow } from '../../wire/rows.ts';
import type { Views } from '../../wire/views.ts';
import { builderUrl, buildUrl, here } from '../data/route.ts';
import { BUILDS, useView } from '../data/use_live.ts';
import { Action } from '../parts/action.tsx';
import { BuildList } from '../parts/build_list.tsx';
import { ChangeList } from '../parts/change_list.tsx';
import { count, person, sentence } from '../parts/format.ts';
import { Icon } from '../parts/icon.tsx';
import { PropertyTable, Stamps } from '../parts/inputs.tsx';
import { Empty, Facts, Heading, Pending, Rest, Section } from '../parts/layout.tsx';
import { RequestList } from '../parts/request_list.tsx';
import { Badge, isBad } from '../parts/status.tsx';
import { Ago, Estimate, Took } from '../parts/times.tsx';
import { Steps } from './steps.tsx';
import { Tests } from './tests.tsx';

type Data = Views['build'];

export function BuildPage(props: {
  query: URLSearchParams;
  builder: string;
  number: string;
}): VNode {
  const { query, builder, number } = props;
  // The events of its steps go by its id, which only the first answer tells.
  const [id, setId] = useState<number>();
  const own = id === undefined ? [] : [`builds/${id}/*`, `builds/${id}/steps/*/*`, 'logs/*/new'];
  const view = useView('build', { builder, number }, [...own, ...BUILDS], 10);
  useLayoutEffect(() => setId(view.data?.build.id), [view.data?.build.id]);
  if (view.data === undefined) return <Pending of={view} />;
  const { build, steps, testSets, changes, properties } = view.data;
  const testCount = testSets.reduce((sum, set) => sum + set.passed + set.failed + set.skipped, 0);
  const tabs = {
    steps: steps.length,
    tests: testCount,
    changes: changes.total,
    properties: properties.length,
  };
  const tab = Object.keys(tabs).find((name) => name === query.get('tab')) ?? 'steps';
  const failedTests = testSets.reduce((sum, set) => sum + set.failed, 0);
  return (
    <>
      <Top data={view.data} />
      <nav class="tabs" aria-label="Parts of the build">
        {Object.entries(tabs).map(([name, total]) => (
          <a
            key={name}
            href={here({ tab: name === 'steps' ? null : name })}
            aria-current={name === tab}
          >
            {sentence(name)}
            {name === 'tests' && failedTests > 0 ? (
              <span class="total bad">{count(failedTests)} failed</span>
            ) : (
              total > 0 && <span class="total">{count(total)}</span>
            )}
          </a>
        ))}
      </nav>
      {tab === 'steps' && <Steps build={build} steps={steps} />}
      {tab === 'steps' && <Children {...view.data.children} />}
      {tab === 'tests' && <Tests sets={testSets} query={query} />}
      {tab === 'changes' && <Changes data={view.data} />}
      {tab === 'properties' && <PropertyTable properties={properties} />}
    </>
  );
}

function Top({ data }: { data: Data }): VNode {
  const { build, buildset, stamps, blame, parent, hasPrevious, hasNext } = data;
  const title = `${build.builder} #${build.number}`;
  const note = (
    <>
      {build.completeAt !== null && build.status !== 'success' && (
        <span class={isBad(build.status) ? 'bad' : ''}>{sentence(build.summary)}</span>
      )}
      <span>{build.subject}</span>
    </>
  );
  const names = blame.slice(0, 3).map(person).join(', ');
  const others = blame.length > 3 ? ` and ${blame.length - 3} more` : '';
  return (
    <>
      <Heading
        title={title}
        trail={[
          ['Builders', '#/builders'],
          [build.builder, builderUrl(build.builderId)],
        ]}
        badge={<Badge status={build.status} />}
        note={note}
      >
        {hasPrevious && <Neighbour build={build} step={-1} />}
        {hasNext && <Neighbour build={build} step={1} />}
        {build.completeAt === null ? (
          <Action
            label="Stop"
            title={`Stop ${title}`}
            consequence="Its command is killed, and it ends as cancelled."
            verb="Stop the build"
            path={`builds/${build.id}`}
            method="stop"
            isDrastic
          />
        ) : (
          <Action
            label="Rebuild"
            title={`Rebuild ${title}`}
            consequence="The same sources are built again, with the same properties."
            verb="Build it again"
            path={`builds/${build.id}`}
            method="rebuild"
          />
        )}
      </Heading>
      <Facts
        facts={[
          ['Progress', build.progress && <Estimate build={build} />],
          ['Started', <Ago key="ago" at={build.startedAt} />],
          ['Duration', <Took key="took" span={build} />],
          [
            'Worker',
            <a key="worker" class="link" href={`#/workers/${build.worker.id}`}>
              {build.worker.name}
            </a>,
          ],
          ['Source', <Stamps key="stamps" stamps={stamps} />],
          ['Blame list', names && <a href={here({ tab: 'changes' })}>{names + others}</a>],
          [
            'Buildset',
            <a key="set" class="link" href={`#/buildsets/${buildset.id}`} title={buildset.reason}>
              {buildset.id}
              {buildset.scheduler && `, by ${buildset.scheduler}`}
            </a>,
          ],
          [
            'Parent',
            parent && (
              <a class="link" href={buildUrl(parent)}>
                {parent.builder} #{parent.number}
              </a>
            ),
          ],
          ['Trust', buildset.untrusted && 'Untrusted: it gets no secrets'],
        ]}
      />
    </>
  );
}

function Neighbour({ build, step }: { build: BuildRow; step: -1 | 1 }): VNode {
  const label = step < 0 ? 'Previous build' : 'Next build';
  const address = buildUrl({ ...build, number: build.number + step });
  return (
    <a class="button square" href={address} aria-label={label} title={label}>
      <Icon name={step < 0 ? 'left' : 'right'} />
    </a>
  );
}

function Children({ builds, waiting }: Data['children']): VNode | null {
  if (builds.total + waiting.total === 0) return null;
  return (
    <Section title="Triggered builds" total={builds.total + waiting.total}>
      <BuildList builds={builds.rows} />
      <Rest of={builds} />
      <RequestList requests={waiting.rows} />
      <Rest of={waiting} />
    </Section>
  );
}

function Changes({ data: { changes, blame, buildset } }: { data: Data }): VNode {
  return (
    <>
      {changes.total === 0 && (
        <Empty>No change led to this build. {sentence(buildset.reason)}</Empty>
      )}
      <ChangeList changes={changes.rows} />
      <Rest of={changes} />
      {blame.length > 0 && (
        <Section title="Blame list" total={blame.length}>
          <div class="chips">
            {blame.map((author) => (
              <span key={author} class="chip">
                {author}
              </span>
            ))}
          </div>
        </Section>
      )}
    </>
  );
}

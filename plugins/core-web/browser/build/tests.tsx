import type { VNode } from 'preact';
import type { TestRow, TestSetRow } from '../../wire/rows.ts';
import { here } from '../data/route.ts';
import { useView } from '../data/use_live.ts';
import { Problem } from '../parts/dialog.tsx';
import { Pager } from '../parts/filters.tsx';
import { count, duration } from '../parts/format.ts';
import { Empty, Section } from '../parts/layout.tsx';
import { Sign } from '../parts/status.tsx';

const OUTCOMES = ['failed', 'passed', 'skipped'] as const;
const STATUSES = { failed: 'failure', passed: 'success', skipped: 'skipped' } as const;

export function Tests(props: { sets: readonly TestSetRow[]; query: URLSearchParams }): VNode {
  if (props.sets.length === 0) return <Empty>No step has reported test results.</Empty>;
  return (
    <>
      {props.sets.map((set) => (
        <TestSet key={set.id} set={set} query={props.query} />
      ))}
    </>
  );
}

function TestSet({ set, query }: { set: TestSetRow; query: URLSearchParams }): VNode {
  const [outcomeKey, offsetKey] = [`show${set.id}`, `offset${set.id}`];
  const present = OUTCOMES.filter((outcome) => set[outcome] > 0);
  const status = present.find((it) => it === query.get(outcomeKey)) ?? present[0] ?? 'passed';
  const wanted = { set: set.id, status, offset: query.get(offsetKey) };
  const { data, error } = useView('tests', wanted, [], 3600);
  const choices = present.map((outcome) => (
    <a
      key={outcome}
      class="tag"
      aria-current={outcome === status}
      href={here({ [outcomeKey]: outcome, [offsetKey]: null })}
    >
      {count(set[outcome])} {outcome}
    </a>
  ));
  return (
    <Section title={set.description || 'Tests'} aside={choices}>
      <Problem message={error?.message} />
      <ul class="card rows tests">
        {data?.rows.map((test) => (
          <Test key={test.id} test={test} />
        ))}
      </ul>
      {data && <Pager of={data} name={offsetKey} />}
    </Section>
  );
}

function Test({ test }: { test: TestRow }): VNode {
  return (
    <li>
      <Sign status={STATUSES[test.status]} />
      <span class="wraps">
        <span class="name">{test.name}</span>
        {test.path && <code class="muted">{[test.path, test.line ?? []].flat().join(':')}</code>}
      </span>
      <span class="when muted">{test.duration !== null && duration(test.duration)}</span>
      {test.message && <pre class="wraps">{test.message}</pre>}
    </li>
  );
}

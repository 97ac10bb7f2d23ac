import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { LogRow } from '../../wire/rows.ts';
import type { Views } from '../../wire/views.ts';
import type { Query } from '../data/request.ts';
import { builderUrl, buildUrl, here, logUrl, replace } from '../data/route.ts';
import { useView } from '../data/use_live.ts';
import { bytes, count, plural } from '../parts/format.ts';
import { Icon } from '../parts/icon.tsx';
import { Heading, Pending } from '../parts/layout.tsx';
import { Badge, isBad } from '../parts/status.tsx';
import { HtmlLog, LogLines } from './log_lines.tsx';
import { useLog } from './use_log.ts';
import { type Search, useSearch } from './use_search.ts';

export function LogPage({ query, place }: { query: URLSearchParams; place: Query }): VNode {
  const view = useView('place', place, ['steps/*/finished']);
  if (view.data === undefined) return <Pending of={view} />;
  const line = Math.floor(Number(query.get('jump_to_line')));
  return <Viewer place={view.data} target={line > 0 ? line - 1 : undefined} />;
}

function Viewer({ place, target }: { place: Views['place']; target: number | undefined }): VNode {
  const { builder, number, step } = place;
  const log = useLog(place.log);
  const [sought, setSought] = useState('');
  const build = buildUrl({ builderId: builder.id, number });
  const address = ({ slug }: LogRow): string => logUrl(build, step.number, slug);
  const opensAt = !log.complete || (isBad(step.status) && log.type === 'stream') ? 'end' : 'start';
  return (
    <div class="fills">
      <Heading
        title={step.name}
        trail={[
          ['Builders', '#/builders'],
          [builder.name, builderUrl(builder.id)],
          [`#${number}`, build],
        ]}
        badge={<Badge status={step.status} />}
      >
        {log.type !== 'html' && <Finder {...{ log, sought, setSought, target }} />}
      </Heading>
      <div class="excerpt whole">
        <div class="log-bar">
          {step.logs.map((it) => (
            <a key={it.id} class="button quiet" href={address(it)} aria-current={it.id === log.id}>
              {it.name}
            </a>
          ))}
          <span class="muted aside wide-only">
            {plural(log.lineCount, 'line')} · {bytes(log.size)}
          </span>
          <a class="link" href={`api/v2/logs/${log.id}/raw_inline`}>
            Raw
          </a>
          <a class="link" href={`api/v2/logs/${log.id}/raw`}>
            Download
          </a>
        </div>
        {log.type === 'html' ? (
          <HtmlLog log={log} />
        ) : (
          <LogLines {...{ log, opensAt, target, sought }} address={address(log)} />
        )}
      </div>
    </div>
  );
}

interface FinderProps {
  log: LogRow;
  sought: string;
  setSought(text: string): void;
  target: number | undefined;
}

const jumpTo = (line: number): void => replace(here({ jump_to_line: line + 1 }));

function Finder({ log, sought, setSought, target }: FinderProps): VNode {
  // A log that grows is searched again when its reader runs out of matches, and when it ends.
  const [round, setRound] = useState(0);
  const search = useSearch(log.id, sought, `${round} ${log.complete}`);
  const { matches } = search;
  const [first] = matches;
  useEffect(() => (first === undefined ? undefined : jumpTo(first)), [first]);

  function step(isBack: boolean): void {
    const line = target ?? -1;
    const next = isBack ? matches.findLast((it) => it < line) : matches.find((it) => it > line);
    const chosen = next ?? matches.at(isBack ? -1 : 0);
    if (chosen !== undefined) jumpTo(chosen);
    if (next === undefined && !log.complete) setRound(round + 1);
  }

  return (
    <>
      <output class="muted">{sought && describe(search, target)}</output>
      <label class="search">
        <Icon name="search" />
        <input
          type="search"
          placeholder="Search the whole log"
          aria-label="Search the whole log"
          maxLength={1000}
          value={sought}
          onInput={({ currentTarget }) => setSought(currentTarget.value)}
          onKeyDown={({ key, shiftKey }) => key === 'Enter' && step(shiftKey)}
        />
      </label>
      <button
        type="button"
        class="square"
        aria-label="Previous match"
        disabled={first === undefined}
        onClick={() => step(true)}
      >
        <Icon name="up" />
      </button>
      <button
        type="button"
        class="square"
        aria-label="Next match"
        disabled={first === undefined}
        onClick={() => step(false)}
      >
        <Icon name="down" />
      </button>
    </>
  );
}

function describe({ matches, state }: Search, target = -1): string {
  if (typeof state === 'object') return state.problem;
  if (matches.length === 0) return state === 'done' ? 'No match' : 'Searching…';
  const place = matches.indexOf(target) + 1;
  const more = { done: '', capped: '+', searching: '…' }[state];
  return `${place ? count(place) : '–'} of ${count(matches.length)}${more}`;
}

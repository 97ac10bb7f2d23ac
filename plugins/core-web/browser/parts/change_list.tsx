import type { ComponentChildren, VNode } from 'preact';
import type { ChangeRow } from '../../wire/rows.ts';
import { person } from './format.ts';
import { Branch, Revision } from './links.tsx';
import { Ago } from './times.tsx';

export function ChangeSummary({ change }: { change: ChangeRow }): VNode {
  return (
    <div class="what">
      <a class="subject clip" href={`#/changes/${change.id}`} title={change.subject}>
        {change.subject || `Change ${change.id}`}
      </a>
      <div class="details">
        <Branch name={change.branch} />
        <Revision id={change.revision} link={change.revlink} />
        <span class="clip">{person(change.author)}</span>
        <Ago at={change.when} />
      </div>
    </div>
  );
}

export function ChangeList<Row extends ChangeRow>(props: {
  changes: readonly Row[];
  aside?(change: Row): ComponentChildren;
}): VNode {
  return (
    <ul class="card rows changes">
      {props.changes.map((change) => (
        <li key={change.id}>
          <ChangeSummary change={change} />
          {props.aside?.(change)}
        </li>
      ))}
    </ul>
  );
}

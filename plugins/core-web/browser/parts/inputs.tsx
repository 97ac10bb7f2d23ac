import type { VNode } from 'preact';
import type { PropertyRow, StampRow } from '../../wire/rows.ts';
import { Empty } from './layout.tsx';
import { Branch, Linked, Revision } from './links.tsx';

// What goes into a build.

export function PropertyTable({ properties }: { properties: readonly PropertyRow[] }): VNode {
  if (properties.length === 0) return <Empty>No properties.</Empty>;
  return (
    <div class="card scrolls">
      <table class="properties">
        <thead>
          <tr>
            <th>Name</th>
            <th>Value</th>
            <th class="wide-only">Set by</th>
          </tr>
        </thead>
        <tbody>
          {properties.map(({ name, value, source }) => (
            <tr key={name}>
              <th scope="row">{name}</th>
              <td>
                <code class="wraps">
                  <Linked text={value} />
                </code>
              </td>
              <td class="muted wide-only">{source}</td>
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

export function Stamps({ stamps }: { stamps: readonly StampRow[] }): VNode {
  return (
    <>
      {stamps.map(({ codebase, repository, branch, revision, isPatched }) => (
        <div key={codebase} class="stamp" title={repository}>
          {codebase && <span>{codebase}:</span>}
          {branch ? <Branch name={branch} /> : <span>default branch</span>}
          {revision ? <Revision id={revision} /> : <span class="muted">latest</span>}
          {isPatched && <span class="tag">patched</span>}
        </div>
      ))}
    </>
  );
}

import type { ComponentChildren, VNode } from 'preact';
import { useEffect } from 'preact/hooks';
import type { Some } from '../../wire/rows.ts';
import { askToSignIn } from '../data/session.ts';
import { Shared } from '../data/shared.ts';
import { type Live, refreshAll } from '../data/use_live.ts';
import { count, sentence } from './format.ts';

interface Children {
  children?: ComponentChildren;
}

/** What the open page is called, for the title of the tab. */
export const pageTitle = new Shared('');

interface HeadingProps extends Children {
  title: string;
  /** The pages above this one. */
  trail?: readonly (readonly [name: string, address: string])[];
  badge?: ComponentChildren;
  note?: ComponentChildren;
}

/** The top of a page. Its children are the page's controls. */
export function Heading({ title, trail, badge, note, children }: HeadingProps): VNode {
  useEffect(() => pageTitle.set(title), [title]);
  return (
    <header class="heading">
      {trail && (
        <nav class="trail" aria-label="Breadcrumbs">
          {trail.map(([name, address]) => (
            <a key={address} href={address}>
              {name}
            </a>
          ))}
        </nav>
      )}
      <div class="title">
        <h1>{title}</h1>
        {badge}
      </div>
      <div class="controls">{children}</div>
      {note && <div class="note">{note}</div>}
    </header>
  );
}

export function Section(
  props: Children & { title: string; total?: number; aside?: ComponentChildren },
): VNode {
  const { title, total, aside, children } = props;
  return (
    <section aria-label={title}>
      <div class="section-head">
        <h2>{title}</h2>
        {total !== undefined && total > 0 && <span class="total">{count(total)}</span>}
        <span class="aside">{aside}</span>
      </div>
      {children}
    </section>
  );
}

export function Empty({ children }: Children): VNode {
  return <p class="card empty">{children}</p>;
}

/** Says so if a list shows only its start. */
export function Rest({ of: { rows, total } }: { of: Some<unknown> }): VNode | null {
  return total > rows.length ? <p class="rest">and {count(total - rows.length)} more</p> : null;
}

/** Names with their values. Those with no value are left out. */
export function Facts(props: { facts: readonly (readonly [string, ComponentChildren])[] }): VNode {
  return (
    <dl class="facts">
      {props.facts
        .filter(([, value]) => value)
        .map(([name, value]) => (
          <div key={name}>
            <dt>{name}</dt>
            <dd>{value}</dd>
          </div>
        ))}
    </dl>
  );
}

export function Trouble({ title, children }: Children & { title: string }): VNode {
  useEffect(() => pageTitle.set(title), [title]);
  return (
    <div class="trouble" role="alert">
      <h1>{title}</h1>
      {children}
    </div>
  );
}

const TITLES: Readonly<Record<number, string>> = {
  0: 'No answer',
  400: 'This address is not right',
  403: 'Not allowed',
  404: 'Not found',
};

/** What stands in for a page until its data has come. */
export function Pending({ of: { error } }: { of: Live<unknown> }): VNode {
  if (error === undefined) return <output class="loading">Loading…</output>;
  if (error.status === 401) {
    return (
      <Trouble title="Sign in to see this">
        <p>This master shows its builds only to those who have signed in.</p>
        <button type="button" class="primary" onClick={askToSignIn}>
          Sign in
        </button>
      </Trouble>
    );
  }
  return (
    <Trouble title={TITLES[error.status] ?? 'Something went wrong'}>
      <p>{sentence(error.message)}</p>
      <button type="button" onClick={refreshAll}>
        Try again
      </button>
    </Trouble>
  );
}

import type { VNode } from 'preact';
import type { Some } from '../../wire/rows.ts';
import { PAGE_SIZE } from '../../wire/views.ts';
import { here, replace, route } from '../data/route.ts';
import { count } from './format.ts';
import { Icon } from './icon.tsx';

// Every filter lives in the address, so that a view can be bookmarked and passed on.

const FIRST_PAGE = { before: null, offset: null };

export function TextFilter({ label }: { label: string }): VNode {
  return (
    <label class="search">
      <Icon name="search" />
      <input
        type="search"
        placeholder={label}
        aria-label={label}
        maxLength={200}
        value={route.value.query.get('q') ?? ''}
        onInput={({ currentTarget }) => replace(here({ q: currentTarget.value, ...FIRST_PAGE }))}
      />
    </label>
  );
}

export function TagFilter({ tags }: { tags: readonly string[] }): VNode | null {
  const chosen = route.value.query.getAll('tags');
  const all = [...new Set([...tags, ...chosen])];
  if (all.length === 0) return null;
  return (
    <nav class="tags" aria-label="Tags">
      <a class="tag" href={here({ tags: null, ...FIRST_PAGE })} aria-current={chosen.length === 0}>
        All
      </a>
      {all.map((tag) => {
        const next = chosen.includes(tag) ? chosen.filter((it) => it !== tag) : [...chosen, tag];
        const address = here({ tags: next, ...FIRST_PAGE });
        return (
          <a key={tag} class="tag" href={address} aria-current={chosen.includes(tag)}>
            {tag}
          </a>
        );
      })}
    </nav>
  );
}

export function BranchFilter({ branches }: { branches: readonly string[] }): VNode {
  const chosen = route.value.query.get('branch') ?? '';
  return (
    <select
      aria-label="Branch"
      value={chosen}
      onChange={({ currentTarget }) =>
        replace(here({ branch: currentTarget.value, ...FIRST_PAGE }))
      }
    >
      <option value="">All branches</option>
      {[...new Set([...branches, chosen])].filter(Boolean).map((name) => (
        <option key={name} value={name}>
          {name}
        </option>
      ))}
    </select>
  );
}

/** Steps through a history. */
export function Older({ older }: { older: number | null }): VNode | null {
  const isFirst = !route.value.query.has('before');
  if (isFirst && older === null) return null;
  return (
    <nav class="pager" aria-label="Pages">
      {!isFirst && (
        <a class="button" href={here({ before: null })}>
          Newest
        </a>
      )}
      {older !== null && (
        <a class="button" href={here({ before: older })}>
          Older
        </a>
      )}
    </nav>
  );
}

/** Steps through a list whose length is known. `name` is the parameter that holds the place. */
export function Pager(props: { of: Some<unknown>; name?: string }): VNode | null {
  const { of: list, name = 'offset' } = props;
  const offset = Number(route.value.query.get(name));
  const end = offset + list.rows.length;
  if (offset === 0 && end >= list.total) return null;
  const previous = here({ [name]: Math.max(0, offset - PAGE_SIZE) || null });
  return (
    <nav class="pager" aria-label="Pages">
      <span class="muted">
        {count(Math.min(offset + 1, end))}–{count(end)} of {count(list.total)}
      </span>
      {offset > 0 && (
        <a class="button" href={previous}>
          Previous
        </a>
      )}
      {end < list.total && (
        <a class="button" href={here({ [name]: end })}>
          Next
        </a>
      )}
    </nav>
  );
}

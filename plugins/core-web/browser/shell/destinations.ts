import type { IconName } from '../parts/icon.tsx';
import type { Shell } from './page_at.tsx';

export interface Destination {
  readonly title: string;
  readonly path: string;
  readonly icon: IconName;
  /** What to press after `g` to go there. */
  readonly key?: string;
  /** Another start of the addresses that belong to it. */
  readonly also?: string;
}

const OWN: readonly (readonly Destination[])[] = [
  [
    { title: 'Home', path: '', icon: 'home', key: 'h' },
    { title: 'Builders', path: 'builders', icon: 'builders', key: 'b' },
    { title: 'Waterfall', path: 'waterfall', icon: 'waterfall', key: 'f' },
    { title: 'Grid', path: 'grid', icon: 'grid', key: 'g', also: 'tgrid' },
    { title: 'Console', path: 'console', icon: 'console', key: 'o' },
  ],
  [
    {
      title: 'Queue',
      path: 'pendingbuildrequests',
      icon: 'queue',
      key: 'q',
      also: 'buildrequests',
    },
    { title: 'Changes', path: 'changes', icon: 'changes', key: 'c' },
    { title: 'Buildsets', path: 'buildsets', icon: 'buildsets', key: 'u' },
  ],
  [
    { title: 'Workers', path: 'workers', icon: 'workers', key: 'w' },
    { title: 'Schedulers', path: 'schedulers', icon: 'schedulers', key: 's' },
    { title: 'System', path: 'about', icon: 'system', key: 'y', also: 'masters' },
  ],
];

/** The entries of the menu, in groups. */
export function destinations(shell: Shell | undefined): readonly (readonly Destination[])[] {
  const added = (shell?.pages ?? []).map(
    ({ name, title }): Destination => ({ title, path: `pages/${name}`, icon: 'page' }),
  );
  return added.length > 0 ? [...OWN, added] : OWN;
}

import type { VNode } from 'preact';

const PATHS = {
  success: 'M4.5 8.3l2.4 2.4 4.6-5.2',
  warnings: 'M8 4.2v4.4M8 11.6v.1',
  failure: 'M5.2 5.2l5.6 5.6M10.8 5.2l-5.6 5.6',
  skipped: 'M4.5 5l3 3-3 3M8.8 5l3 3-3 3',
  exception: 'M9 3.8L5.6 8.2h4.8L7 12.2',
  retry: 'M6.4 4L4.2 6.2l2.2 2.2M4.5 6.2h4.7a2.6 2.6 0 0 1 0 5.3H7',
  cancelled: 'M5 8h6',
  running: 'M8 4a4 4 0 1 1-4 4',
  waiting: 'M5.3 4.2h5.4l-5.4 7.6h5.4z',
  paused: 'M6.2 5v6M9.8 5v6',
  home: 'M2.5 7.5L8 2.5l5.5 5v6h-3.7v-4H6.2v4H2.5z',
  builders: 'M2.5 3.5h2M7 3.5h6.5M2.5 8h2M7 8h6.5M2.5 12.5h2M7 12.5h6.5',
  waterfall: 'M3.5 2.5v6M8 4.5v9M12.5 2.5v3M12.5 8.5v3',
  grid: 'M2.5 2.5h11v11h-11zM2.5 8h11M8 2.5v11',
  console:
    'M2.5 4h5M10.5 4h.1M13.4 4h.1M2.5 8h5M10.5 8h.1M13.4 8h.1M2.5 12h5M10.5 12h.1M13.4 12h.1',
  queue: 'M8 2.2a5.8 5.8 0 1 0 0 11.6A5.8 5.8 0 0 0 8 2.2zM8 5v3.2l2 1.3',
  changes: 'M8 5.5a2.5 2.5 0 1 0 0 5 2.5 2.5 0 0 0 0-5zM1.8 8h3.7M10.5 8h3.7',
  buildsets: 'M8 2.5l6 3-6 3-6-3zM2 8.2l6 3 6-3M2 10.9l6 3 6-3',
  workers: 'M2.5 2.8h11v4.2h-11zM2.5 9h11v4.2h-11zM5 4.9h.1M5 11.1h.1',
  schedulers: 'M2.5 3.8h11v9.7h-11zM2.5 7h11M5.5 2.2v2.5M10.5 2.2v2.5',
  system: 'M1.8 8.2h2.7l2-4.7 3 9 2-4.3h2.7',
  page: 'M3.5 2.2h6l3 3v8.6h-9zM9.2 2.5v3h3',
  search: 'M7 2.5a4.5 4.5 0 1 0 0 9 4.5 4.5 0 0 0 0-9zM10.4 10.4l3.3 3.3',
  menu: 'M2.5 4h11M2.5 8h11M2.5 12h11',
  theme: 'M8 2.5a5.5 5.5 0 1 0 0 11 5.5 5.5 0 0 0 0-11zM8 2.5v11M10.3 3.5v9',
  left: 'M10 3.5L5.5 8l4.5 4.5',
  right: 'M6 3.5L10.5 8 6 12.5',
  up: 'M3.5 10L8 5.5l4.5 4.5',
  down: 'M3.5 6L8 10.5 12.5 6',
  branch: 'M5 2.5v11M11.5 3.5c0 4.5-6.5 3-6.5 7',
};

export type IconName = keyof typeof PATHS;

/** A picture that says nothing of its own: a text beside it, or a label around it, does. */
export function Icon({ name }: { name: IconName }): VNode {
  return (
    <svg class="icon" viewBox="0 0 16 16" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}

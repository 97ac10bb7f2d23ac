import type { VNode } from 'preact';
import type { Views } from '../../wire/views.ts';
import { BuildPage } from '../build/build_page.tsx';
import type { Route } from '../data/route.ts';
import { LogPage } from '../log/log_page.tsx';
import { BuilderPage } from '../pages/builder.tsx';
import { BuildersPage } from '../pages/builders.tsx';
import { BuildsetPage, BuildsetsPage } from '../pages/buildsets.tsx';
import { ChangePage, ChangesPage } from '../pages/changes.tsx';
import { GridPage } from '../pages/grid.tsx';
import { HomePage } from '../pages/home.tsx';
import { PluginPage } from '../pages/plugin_page.tsx';
import { QueuePage, RequestPage } from '../pages/requests.tsx';
import { SchedulersPage } from '../pages/schedulers.tsx';
import { SystemPage } from '../pages/system.tsx';
import { WaterfallPage } from '../pages/waterfall.tsx';
import { WorkerPage, WorkersPage } from '../pages/workers.tsx';
import { Trouble } from '../parts/layout.tsx';

export type Shell = Views['shell'];

type Draw = (query: URLSearchParams, ...parts: string[]) => VNode;

/** Buildbot's addresses, where it has the page. Each `*` is passed on. */
const PAGES: Readonly<Record<string, Draw>> = {
  '': () => <HomePage />,
  builders: (query) => <BuildersPage query={query} />,
  'builders/*': (query, builder) => <BuilderPage {...{ query, builder }} />,
  'builders/*/force/*': (query, builder, form) => <BuilderPage {...{ query, builder, form }} />,
  'builders/*/builds/*': (query, builder, number) => <BuildPage {...{ query, builder, number }} />,
  'builders/*/builds/*/steps/*/logs/*': (query, builder, number, step, slug) => (
    <LogPage query={query} place={{ builder, number, step, slug }} />
  ),
  waterfall: (query) => <WaterfallPage query={query} />,
  grid: (query) => <GridPage query={query} form="grid" />,
  tgrid: (query) => <GridPage query={query} form="tgrid" />,
  console: (query) => <GridPage query={query} form="console" />,
  changes: (query) => <ChangesPage query={query} />,
  'changes/*': (_, id) => <ChangePage id={id} />,
  buildsets: (query) => <BuildsetsPage query={query} />,
  'buildsets/*': (_, id) => <BuildsetPage id={id} />,
  pendingbuildrequests: (query) => <QueuePage query={query} />,
  'buildrequests/*': (query, id) => <RequestPage query={query} id={id} />,
  workers: (query) => <WorkersPage query={query} />,
  'workers/*': (query, id) => <WorkerPage query={query} id={id} />,
  schedulers: () => <SchedulersPage />,
  about: () => <SystemPage />,
  masters: () => <SystemPage />,
};

function decoded(part: string): string {
  try {
    return decodeURIComponent(part);
  } catch {
    return part;
  }
}

export function pageAt({ path, query }: Route, shell: Shell | undefined): VNode {
  if (path.startsWith('pages/')) {
    const name = path.slice('pages/'.length);
    return <PluginPage {...{ name, query }} page={shell?.pages.find((it) => it.name === name)} />;
  }
  for (const [pattern, draw] of Object.entries(PAGES)) {
    const parts = new RegExp(`^${pattern.replaceAll('*', '([^/]+)')}$`).exec(path);
    if (parts !== null) return draw(query, ...parts.slice(1).map(decoded));
  }
  return (
    <Trouble title="Not found">
      <p>No page has the address “{decoded(path)}”.</p>
      <a class="button" href="#/">
        Go to the home page
      </a>
    </Trouble>
  );
}

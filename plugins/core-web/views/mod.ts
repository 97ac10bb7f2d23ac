import { HttpError, suggest } from 'millwright/sdk';
import type { Views } from '../wire/views.ts';
import { build, tests } from './build.ts';
import { builder, builders, waterfall } from './builders.ts';
import { change, changes } from './changes.ts';
import { home } from './home.ts';
import { names, schedulers, shell, system } from './installation.ts';
import { lines, log, place, search } from './logs.ts';
import { buildset, buildsets, queue, request } from './requests.ts';
import type { Context, View } from './view.ts';
import { worker, workers } from './workers.ts';

const ALL: { readonly [Name in keyof Views]: View<Name> } = {
  ...{ shell, names, home, system, schedulers },
  ...{ builders, builder, waterfall, build, tests },
  ...{ place, log, lines, search },
  ...{ changes, change, buildsets, buildset, queue, request, workers, worker },
};

const BY_NAME = new Map(Object.entries(ALL));

/** All that one page shows. Each view makes a bounded number of indexed queries. */
export function readView(name: string, query: URLSearchParams, context: Context): Promise<unknown> {
  const read = BY_NAME.get(name);
  if (read !== undefined) return read(query, context);
  throw new HttpError(404, `no view is named "${name}".${suggest(name, [...BY_NAME.keys()])}`);
}

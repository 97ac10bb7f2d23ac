import { type Query, withQuery } from './request.ts';
import { Shared } from './shared.ts';

export interface Route {
  /** Such as `builders/3`. */
  readonly path: string;
  readonly query: URLSearchParams;
}

function current(): Route {
  const [, path = '', search = ''] = /^#?\/*([^?]*?)\/*(?:\?(.*))?$/s.exec(location.hash) ?? [];
  return { path, query: new URLSearchParams(search) };
}

export const route = new Shared(current());
addEventListener('hashchange', () => route.set(current()));

/** The address of this page with some parameters changed. */
export function here(changes: Query): string {
  const { path, query } = route.value;
  const kept = Object.fromEntries([...query.keys()].map((name) => [name, query.getAll(name)]));
  return withQuery(`#/${path}`, { ...kept, ...changes });
}

export const go = (address: string): void => location.assign(address);

/** Goes there with no entry in the history. */
export function replace(address: string): void {
  history.replaceState(null, '', address);
  route.set(current());
}

export const builderUrl = (id: number): string => `#/builders/${id}`;

export const buildUrl = (build: { builderId: number; number: number }): string =>
  `${builderUrl(build.builderId)}/builds/${build.number}`;

export const logUrl = (buildAddress: string, step: number, slug: string): string =>
  `${buildAddress}/steps/${step}/logs/${encodeURIComponent(slug)}`;

export const requestUrl = (id: number): string => `#/buildrequests/${id}`;

/** The page of a request, which gives way to its build as soon as there is one. */
export const pendingBuildUrl = (id: number): string => `${requestUrl(id)}?redirect_to_build=true`;

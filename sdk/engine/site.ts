import { defineKind, token } from '../plugin/mod.ts';

/** What this installation is called, and where people find it. */
export interface Site {
  readonly title: string;
  /** The name of this master. */
  readonly name: string;
  /** The public address, ending in `/`: the `url` setting, or else where the master listens. */
  readonly url: string;
  /** How many seconds a callback of the configuration may take. */
  readonly callbackTimeout: number;
  /** Says where the master listens, for want of a `url` setting. */
  listeningAt(url: string): void;
  /** The address of a build's page. */
  buildUrl(build: { readonly builderId: number; readonly number: number }): string;
  /** The address of a request's page. */
  requestUrl(requestId: number): string;
}

/** The address of a build's page, on the site at `siteUrl`. */
export function buildPage(siteUrl: string, build: Parameters<Site['buildUrl']>[0]): string {
  return `${siteUrl}#/builders/${build.builderId}/builds/${build.number}`;
}

/** The address of a request's page, on the site at `siteUrl`. */
export function requestPage(siteUrl: string, requestId: number): string {
  return `${siteUrl}#/buildrequests/${requestId}`;
}

/** The installation's names and addresses. */
export const Site = token<Site>('site');

/** The kind of the entries of `services`: components that fit no other list. */
export const ServiceKind = defineKind('service');

import { HttpError, messageOf, type Page, UserError, withDeadline } from 'millwright/sdk';
import { type App, bundleApp, bundlePage } from './bundle_app.ts';
import type { Services } from './needs.ts';
import { Payload } from './payload.ts';
import { readView } from './views/mod.ts';
import { RecentBuilds } from './views/recent_builds.ts';

type Handler = (request: Request, name: string) => Promise<Response>;

export type Handlers = Record<'index' | 'asset' | 'view' | 'pageScript' | 'pageData', Handler>;

const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self' data:",
  "connect-src 'self'",
  "frame-src 'self'",
  "base-uri 'none'",
  "form-action 'self'",
  "frame-ancestors 'none'",
  // No text can then become markup, not even by a mistake in a plugin's page.
  "require-trusted-types-for 'script'",
].join('; ');

const PAGE_HEADERS = { 'content-security-policy': POLICY, 'referrer-policy': 'same-origin' };
const FOR_EVER = { 'cache-control': 'public, max-age=31536000, immutable' };

/** What answers the routes of the web interface. */
export function createHandlers(services: Services, signal: AbortSignal): Handlers {
  const { pages, clock, site, host } = services;
  const recent = new RecentBuilds(services, signal);
  let bundled: Promise<App> | undefined;

  function app(): Promise<App> {
    bundled ??= bundleApp(host.version).catch((error: unknown) => {
      bundled = undefined;
      throw error;
    });
    return bundled;
  }

  async function withPage(name: string, use: (page: Page) => Promise<Payload>): Promise<Payload> {
    const page = pages.get(name);
    if (page === undefined) throw new HttpError(404, `no plugin has a page named "${name}"`);
    try {
      return await use(page);
    } catch (error) {
      if (error instanceof HttpError || !(error instanceof UserError)) throw error;
      throw new HttpError(500, messageOf(error));
    }
  }

  return {
    index: async (request) => (await app()).index.answer(request, PAGE_HEADERS),
    async asset(request, name) {
      const asset = (await app()).assets.get(name);
      if (asset === undefined) throw new HttpError(404, `no asset is named "${name}"`);
      return asset.answer(request, FOR_EVER);
    },
    async view(request, name) {
      const context = { ...services, recent, edition: async () => (await app()).edition };
      const data = await readView(name, new URL(request.url).searchParams, context);
      return Payload.json(data).answer(request);
    },
    pageScript: async (request, name) => (await withPage(name, bundlePage)).answer(request),
    async pageData(request, name) {
      const query = new URL(request.url).searchParams;
      const payload = await withPage(name, async (page) => {
        const what = `the data of the page "${name}"`;
        const data = await withDeadline(clock, site.callbackTimeout, what, () =>
          page.data?.(query),
        );
        return Payload.json(data ?? null);
      });
      return payload.answer(request);
    },
  };
}

import { parse, serialize } from 'hono/utils/cookie';
import { type Site, tokenDigest } from 'millwright/sdk';

/** One of the master's cookies. */
export class Cookie {
  readonly #name: string;
  readonly #site: Site;

  /** Cookies know no ports, so each installation on a machine needs names of its own. */
  constructor(purpose: string, installation: string, site: Site) {
    this.#name = `millwright-${purpose}-${tokenDigest(installation).slice(0, 8)}`;
    this.#site = site;
  }

  read(header: string | null | undefined): string | undefined {
    return parse(header ?? '', this.#name)[this.#name];
  }

  /** The value of `Set-Cookie`, for the answer to a request. */
  set(request: Request, value: string, maxAge: number): string {
    const url = new URL(this.#site.url);
    const page = request.headers.get('origin');
    // A page that came straight from the port, as through a tunnel, has no prefix and no TLS.
    const isDirect = page !== url.origin && page === new URL(request.url).origin;
    return serialize(this.#name, value, {
      httpOnly: true,
      // Strict would show whoever follows a link from a mail or a forge as signed out.
      sameSite: 'Lax',
      secure: !isDirect && (url.protocol === 'https:' || Boolean(page?.startsWith('https:'))),
      path: isDirect ? '/' : url.pathname,
      maxAge: Math.floor(maxAge),
    });
  }

  clear(request: Request): string {
    return this.set(request, '', 0);
  }
}

/** As much of a browser as sign-in needs: it keeps cookies, and says which site its page is from. */
export class Browser {
  readonly cookies = new Map<string, string>();
  readonly #root: string;
  readonly #headers: Record<string, string>;

  constructor(root: string, headers: Record<string, string> = {}) {
    this.#root = root;
    this.#headers = headers;
  }

  get cookie(): string {
    return [...this.cookies].map((pair) => pair.join('=')).join('; ');
  }

  /** Follows no redirect. */
  async fetch(path: string, init: RequestInit = {}): Promise<Response> {
    const headers = { cookie: this.cookie, ...this.#headers, ...init.headers };
    const response = await fetch(new URL(path, this.#root), {
      ...init,
      headers,
      redirect: 'manual',
    });
    for (const line of response.headers.getSetCookie()) {
      const [, name = '', value = ''] = /^([^=]+)=([^;]*)/.exec(line) ?? [];
      if (value === '') this.cookies.delete(name);
      else this.cookies.set(name, value);
    }
    return response;
  }

  /** Follows redirects, and returns the last answer. */
  async visit(path: string, init?: RequestInit): Promise<Response> {
    const response = await this.fetch(path, init);
    const location = response.headers.get('location');
    return location === null ? response : this.visit(new URL(location, response.url).href);
  }

  post(path: string, body: unknown = {}, more: Record<string, string> = {}): Promise<Response> {
    const headers = {
      'content-type': 'application/json',
      origin: new URL(this.#root).origin,
      ...more,
    };
    return this.fetch(path, { method: 'POST', headers, body: JSON.stringify(body) });
  }

  /** Calls a method of the API, and returns the status. */
  async call(path: string, method: string, params: object = {}): Promise<number> {
    return (await this.post(`api/v2/${path}`, { jsonrpc: '2.0', id: 1, method, params })).status;
  }

  /** Whom the master takes it for. */
  async caller(): Promise<unknown> {
    const state: unknown = await (await this.fetch('auth/me')).json();
    return typeof state === 'object' && state !== null && 'caller' in state ? state.caller : state;
  }
}

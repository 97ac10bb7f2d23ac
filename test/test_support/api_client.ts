import { TEST_TOKEN, type TestMaster } from 'millwright/sdk/testing';

/** Calls a master's REST API by paths below `/api/v2/`. */
export function apiOf(master: Pick<TestMaster, 'fetch'>, token = TEST_TOKEN) {
  async function send(path: string, init?: RequestInit) {
    const response = await master.fetch(`/api/v2/${path}`, init);
    return { status: response.status, ...(await response.json()) };
  }
  const headers = { authorization: `Bearer ${token}`, 'content-type': 'application/json' };
  const post = (path: string, body: string) => send(path, { method: 'POST', headers, body });
  return {
    /** The body, with the status beside its keys. */
    get: (path: string) => send(path),
    /** The items of an answer that must be a success. */
    async list(path: string) {
      const { status, meta: _meta, ...rest } = await send(path);
      if (status !== 200) throw new Error(`${path}: ${status} ${rest.error}`);
      return Object.values(rest)[0];
    },
    post,
    call: (path: string, method: string, params = {}) =>
      post(path, JSON.stringify({ jsonrpc: '2.0', id: 7, method, params })),
  };
}

import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';

const VALUES = { 'ci/deploy key': { password: 'from-vault', port: 22, 'a|b': 'escaped' } };

/**
 * A stand-in that follows Vault's published HTTP API: KV version 2 at `secret/`, version 1 at `kv/`,
 * and AppRole. `troubles` holds answers to give first.
 */
export async function startVault() {
  const vault = { tokens: new Set(['root']), logins: 0, troubles: [], calls: [], url: '' };

  async function answer(request) {
    const path = decodeURIComponent(request.url);
    vault.calls.push({ path, headers: request.headers });
    if (vault.troubles.length > 0) return vault.troubles.shift();
    if (path === '/v1/auth/approle/login' && request.method === 'POST') {
      const { role_id, secret_id } = await json(request);
      if (role_id !== 'role' || secret_id !== 'the-secret-id') {
        return [400, { errors: ['invalid role or secret ID'] }];
      }
      const token = `hvs.${++vault.logins}`;
      vault.tokens.add(token);
      return [200, { auth: { client_token: token, lease_duration: 1200, renewable: true } }];
    }
    if (!vault.tokens.has(request.headers['x-vault-token'])) {
      return [403, { errors: ['permission denied'] }];
    }
    const [, mount, name] = /^\/v1\/(kv|secret\/data)\/(.*)$/.exec(path) ?? [];
    if (name === 'deleted') return [404, { data: { data: null, metadata: { version: 2 } } }];
    const data = VALUES[name];
    if (data === undefined) return [404, { errors: [] }];
    return [200, { data: mount === 'kv' ? data : { data, metadata: { version: 1 } } }];
  }

  const server = createServer(async (request, response) => {
    const [status, body, headers] = await answer(request);
    response.writeHead(status, { 'content-type': 'application/json', ...headers });
    response.end(JSON.stringify(body));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  vault.url = `http://127.0.0.1:${server.address().port}`;
  return vault;
}

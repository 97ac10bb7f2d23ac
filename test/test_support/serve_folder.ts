import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';

/**
 * Serves a folder's files on loopback to one user, as git, hg and brz can all read a repository.
 * Returns its address without the credentials, and with them.
 */
export async function serveFolder(folder: string, user: string, password: string) {
  const authorization = `Basic ${Buffer.from(`${user}:${password}`).toString('base64')}`;
  const server = createServer(async (request, response) => {
    if (request.headers.authorization !== authorization) {
      response.writeHead(401, { 'www-authenticate': 'Basic realm="test"', 'content-length': 0 });
      return response.end();
    }
    const { pathname } = new URL(request.url ?? '/', 'http://localhost');
    const content = await readFile(join(folder, pathname)).catch(() => undefined);
    response.statusCode = content === undefined ? 404 : 200;
    return response.end(content);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  const place = `127.0.0.1:${server.address().port}/`;
  const credentials = `${encodeURIComponent(user)}:${encodeURIComponent(password)}`;
  return { url: `http://${place}`, urlWithCredentials: `http://${credentials}@${place}` };
}

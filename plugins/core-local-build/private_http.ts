import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';
import { join } from 'node:path';
import type { Duplex } from 'node:stream';
import { type Http, onAbort } from 'millwright/sdk';
import { socketUrl } from 'millwright/sdk/protocol';

type Handle = (
  request: IncomingMessage,
  socket: Duplex,
  head: Buffer,
  context: { caller: undefined; remoteAddress: string },
) => unknown;

/**
 * Takes the place of the master's port: a socket in a private folder, by which the agent comes in.
 * It serves no route.
 */
export async function privateHttp(
  folder: string,
  signal: AbortSignal,
): Promise<Pick<Http, 'localUrl' | 'route' | 'upgrade'>> {
  const path =
    process.platform === 'win32' ? `\\\\.\\pipe\\millwright-${randomUUID()}` : join(folder, 'hub');
  const handles = new Map<string | undefined, Handle>();
  const server = createServer((_, response) => response.writeHead(404).end());
  server.on('upgrade', async (request, socket, head) => {
    socket.on('error', () => {});
    const handle = handles.get(request.url) ?? (() => socket.destroy());
    try {
      await handle(request, socket, head, { caller: undefined, remoteAddress: 'this machine' });
    } catch {
      socket.destroy();
    }
  });
  await once(server.listen(path), 'listening');
  onAbort(signal, () => server.close());
  return {
    localUrl: socketUrl(path),
    route() {},
    upgrade({ path, access, handle }) {
      if (access === 'public') handles.set(path, handle);
    },
  };
}

import type { IncomingMessage, Server } from 'node:http';
import type { Duplex } from 'node:stream';

/** Java's client and `curl --http2` offer HTTP/2 with any request, which is then read again without. */
export function declineUpgrade(
  server: Server,
  request: IncomingMessage,
  socket: Duplex,
  head: Buffer,
): void {
  const headers = Object.entries(request.headersDistinct)
    .filter(([name]) => name !== 'upgrade')
    .flatMap(([name, values = []]) => values.map((value) => `${name}: ${value}\r\n`));
  const text = `${request.method} ${request.url} HTTP/1.1\r\n${headers.join('')}\r\n`;
  socket.unshift(Buffer.concat([Buffer.from(text, 'latin1'), head]));
  server.emit('connection', socket);
}

import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { connect } from 'node:net';
import { onTestFinished } from 'vitest';

export const CLIENT = '192.0.2.7';

/** Serves `/ci` alone. Like nginx by default, it puts the master's own address in `Host`. */
export async function startProxy(keepsPrefix) {
  const proxy = { port: 0, user: '' };
  const forwarded = ({ url, method, headers }) => ({
    host: '127.0.0.1',
    port: proxy.port,
    method,
    path: keepsPrefix ? url : url.slice('/ci'.length) || '/',
    headers: {
      ...headers,
      host: `127.0.0.1:${proxy.port}`,
      'x-forwarded-for': CLIENT,
      'x-user': proxy.user,
    },
  });
  const server = createServer((incoming, outgoing) => {
    if (!incoming.url.startsWith('/ci')) return outgoing.writeHead(404).end();
    const sent = request(forwarded(incoming), (answer) =>
      answer.pipe(outgoing.writeHead(answer.statusCode, answer.headers)),
    );
    incoming.pipe(sent.on('error', () => outgoing.destroy()));
  });
  server.on('upgrade', (incoming, socket) => {
    if (!incoming.url.startsWith('/ci/')) return socket.destroy();
    const { host, port, path, headers } = forwarded(incoming);
    const lines = Object.entries(headers).map(([name, value]) => `${name}: ${value}\r\n`);
    const upstream = connect(port, host).on('error', () => socket.destroy());
    upstream.write(`GET ${path} HTTP/1.1\r\n${lines.join('')}\r\n`);
    socket
      .on('error', () => upstream.destroy())
      .pipe(upstream)
      .pipe(socket);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return Object.assign(proxy, { url: `http://127.0.0.1:${server.address().port}/ci/` });
}

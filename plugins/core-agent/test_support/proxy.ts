import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { createServer as createTlsServer, type TlsOptions } from 'node:tls';
import { scratchFolder } from 'millwright/sdk/testing';
import { onTestFinished } from 'vitest';

interface ProxyOptions {
  readonly tls?: TlsOptions;
  rewrite?(request: string): string;
}

/** A loopback proxy that serves a master under `/ci/`, with TLS if it is given a certificate. */
export async function startProxy(target: string, { tls, rewrite = (it) => it }: ProxyOptions = {}) {
  const sockets = new Set<Socket>();
  function relay(client: Socket): void {
    sockets.add(client.on('error', () => {}));
    client.once('data', (head) => {
      const request = head.toString('latin1');
      if (!request.startsWith('GET /ci/')) return void client.end('HTTP/1.1 404 Not Found\r\n\r\n');
      const server = connect(Number(new URL(target).port), '127.0.0.1').on('error', () => {});
      sockets.add(server);
      server.write(rewrite(request.replace('/ci/', '/')), 'latin1');
      client.pipe(server).pipe(client);
    });
  }
  const server = (tls ? createTlsServer(tls, relay) : createServer(relay)).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return {
    url: `${tls ? 'https' : 'http'}://127.0.0.1:${(server.address() as AddressInfo).port}/ci`,
    /** Makes the open connections carry nothing more, without closing them. */
    freeze(): void {
      for (const socket of sockets) socket.unpipe().pause();
    },
  };
}

/** A new CA, and a certificate for 127.0.0.1 that it has signed. */
export function privateCa() {
  const cwd = scratchFolder();
  const request = (name: string, ...more: string[]) => {
    const key = ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256', '-nodes'];
    const files = ['-keyout', `${name}.key`, '-out', `${name}.pem`];
    const args = ['req', '-x509', ...key, ...files, '-subj', `/CN=${name}`, ...more];
    execFileSync('openssl', args, { cwd, stdio: 'pipe' });
  };
  request('ca');
  request('ci', '-CA', 'ca.pem', '-CAkey', 'ca.key', '-addext', 'subjectAltName=IP:127.0.0.1');
  const tls = { key: readFileSync(`${cwd}/ci.key`), cert: readFileSync(`${cwd}/ci.pem`) };
  return { caFile: `${cwd}/ca.pem`, tls };
}

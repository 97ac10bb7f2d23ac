import { type IncomingMessage, type Server, STATUS_CODES } from 'node:http';
import type { Duplex } from 'node:stream';
import { HttpError, keepWhile, type Logger, type Upgrade } from 'millwright/sdk';
import type { Gate } from './gate.ts';
import type { Readiness } from './readiness.ts';
import { refusal } from './refusal.ts';

/** The endpoints at which a connection switches to another protocol. */
export class Upgrades {
  readonly #byPath = new Map<string, Upgrade>();
  readonly #gate: Gate;
  readonly #readiness: Readiness;
  readonly #log: Logger;

  constructor(gate: Gate, readiness: Readiness, log: Logger) {
    this.#gate = gate;
    this.#readiness = readiness;
    this.#log = log;
  }

  add(upgrade: Upgrade, signal: AbortSignal): void {
    keepWhile(signal, this.#byPath, upgrade.path, upgrade);
  }

  async take(
    server: Server,
    request: IncomingMessage,
    socket: Duplex,
    head: Buffer,
  ): Promise<void> {
    if (request.headers.upgrade === 'h2c') return decline(server, request, socket, head);
    socket.on('error', () => socket.destroy());
    const [path = ''] = (request.url ?? '').split('?');
    try {
      await this.#readiness.first();
      const upgrade = this.#byPath.get(path);
      if (upgrade === undefined) throw new HttpError(404, `nothing takes an upgrade at ${path}`);
      await this.#gate.admit(request, upgrade.access);
      if (!socket.destroyed) await upgrade.handle(request, socket, head);
    } catch (error) {
      const response = refusal(error, `the upgrade at ${path}`, this.#log);
      const body = await response.text();
      const lines = [
        `HTTP/1.1 ${response.status} ${STATUS_CODES[response.status]}`,
        ...[...response.headers].map(([name, value]) => `${name}: ${value}`),
        `content-length: ${Buffer.byteLength(body)}`,
        'connection: close',
      ];
      socket.end(`${lines.join('\r\n')}\r\n\r\n${body}`, () => socket.destroy());
    }
  }
}

/** Java's client and `curl --http2` offer HTTP/2 with any request, which is then read again without. */
function decline(server: Server, request: IncomingMessage, socket: Duplex, head: Buffer): void {
  const headers = Object.entries(request.headersDistinct)
    .filter(([name]) => name !== 'upgrade')
    .flatMap(([name, values = []]) => values.map((value) => `${name}: ${value}\r\n`));
  const text = `${request.method} ${request.url} HTTP/1.1\r\n${headers.join('')}\r\n`;
  socket.unshift(Buffer.concat([Buffer.from(text, 'latin1'), head]));
  server.emit('connection', socket);
}

import { type IncomingMessage, STATUS_CODES } from 'node:http';
import type { Duplex } from 'node:stream';
import { HttpError, keepWhile, type Logger, type Served, type Upgrade } from 'millwright/sdk';
import type { Gate } from './gate.ts';
import type { Readiness } from './readiness.ts';
import { refusal } from './refusal.ts';
import { SECURITY_HEADERS } from './security_headers.ts';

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

  list(): Served[] {
    return [...this.#byPath.values()].map(({ path, access }) => ({
      method: 'UPGRADE',
      path,
      access,
    }));
  }

  async take(request: IncomingMessage, socket: Duplex, head: Buffer): Promise<void> {
    socket.on('error', () => socket.destroy());
    const [path = ''] = (request.url ?? '').split('?');
    try {
      await this.#readiness.first();
      const upgrade = this.#byPath.get(path);
      if (upgrade === undefined) throw new HttpError(404, `nothing takes an upgrade at ${path}`);
      const admitted = await this.#gate.admit(request, upgrade.access);
      if (socket.destroyed) return;
      this.#gate.keepChecking(request, upgrade.access, socket);
      await upgrade.handle(request, socket, head, admitted);
    } catch (error) {
      const response = refusal(error, `the upgrade at ${path}`, this.#log);
      const body = await response.text();
      const lines = [
        `HTTP/1.1 ${response.status} ${STATUS_CODES[response.status]}`,
        ...[...SECURITY_HEADERS, ...response.headers].map(([name, value]) => `${name}: ${value}`),
        `content-length: ${Buffer.byteLength(body)}`,
        'connection: close',
      ];
      socket.end(`${lines.join('\r\n')}\r\n\r\n${body}`, () => socket.destroy());
    }
  }
}

import type { IncomingMessage } from 'node:http';
import type { Duplex } from 'node:stream';
import {
  defineService,
  Http,
  HttpError,
  Hub,
  messageOf,
  onAbort,
  Workers,
  z,
} from 'millwright/sdk';
import {
  chooseVersion,
  formatRange,
  type Hello,
  LONGEST_MESSAGE,
  PROTOCOL_VERSIONS,
  ProtocolError,
  parseCredentials,
  REFUSAL_HEADER,
  VERSION_HEADER,
  WORKER_PATH,
} from 'millwright/sdk/protocol';
import { WebSocketServer } from 'ws';
import { AgentConnection } from './agent_connection.ts';
import { Wire } from './wire.ts';

const HELLO_DEADLINE_MS = 30_000;

export const hub = defineService({
  provides: Hub,
  needs: { http: Http, workers: Workers },
  settings: {
    workerHeartbeat: z
      .number()
      .min(0.01)
      .max(3600)
      .default(10)
      .describe('Seconds between pings. After three silent ones, either end hangs up.'),
  },
  create(self, { http, workers }) {
    // An agent hears the master's own pings. Answering its pings would only let one that never
    // reads fill the master's memory.
    const server = new WebSocketServer({
      noServer: true,
      clientTracking: false,
      maxPayload: LONGEST_MESSAGE,
      autoPong: false,
    });
    server.on('headers', (headers, request) => {
      headers.push(`${VERSION_HEADER}: ${chooseVersion(offerOf(request))}`);
    });
    /** The latest wire of each agent's process. */
    const wires = new Map<string, Wire>();

    async function admit(
      request: IncomingMessage,
      socket: Duplex,
      head: Buffer,
      { remoteAddress }: { readonly remoteAddress: string },
    ): Promise<void> {
      const { name = '', password = '' } = parseCredentials(request.headers.authorization) ?? {};
      const who = `worker ${JSON.stringify(name.slice(0, 100))} at ${remoteAddress}`;
      const refuse = (status: string, message: string): void => {
        self.log.warn(`refused ${who}: ${message}`);
        socket.end(refusal(status, message), () => socket.destroy());
      };
      if (chooseVersion(offerOf(request)) === undefined) {
        return refuse('426 Upgrade Required', describeMismatch(offerOf(request)));
      }
      const isKnown = await workers.authenticate(name, password).catch((error: unknown) => {
        // A secrets provider may be down for a while, so this is no refusal that ends the agent.
        self.log.error(`cannot check the password of ${who}`, error);
        throw new HttpError(503, 'the master cannot check passwords just now');
      });
      if (!isKnown) return refuse('401 Unauthorized', 'wrong worker name or password');
      server.handleUpgrade(request, socket, head, (webSocket) => {
        const heartbeat = self.options.workerHeartbeat;
        const wire = new Wire(webSocket, request.socket, heartbeat);
        const deadline = setTimeout(() => wire.close('it sent no hello'), HELLO_DEADLINE_MS);
        const complain = (): void => self.log.warn(`dropped ${who}: ${wire.closed.reason.message}`);
        const stopComplaining = onAbort(wire.closed, complain);
        const unsubscribe = onAbort(self.signal, () => wire.close('the master is stopping'));
        onAbort(wire.closed, () => {
          clearTimeout(deadline);
          unsubscribe();
        });
        wire.onMessage = (message) => {
          if (!('instance' in message)) throw new ProtocolError('the first message is no hello');
          clearTimeout(deadline);
          stopComplaining();
          attach(name, wire, message).then(
            () => wire.send({ type: 'welcome', heartbeat }),
            (error: unknown) => {
              if (wire.closed.aborted) return;
              self.log.warn(`refused ${who}: ${messageOf(error)}`);
              wire.send({ type: 'refuse', message: messageOf(error) });
              wire.close('refused');
            },
          );
        };
      });
    }

    async function attach(name: string, wire: Wire, hello: Hello): Promise<void> {
      // An agent has one connection at a time, so its earlier one is dead, however it looks here.
      const key = `${name}:${hello.instance}`;
      wires.get(key)?.close('its agent has connected anew');
      wires.set(key, wire);
      onAbort(wire.closed, () => wires.delete(key));
      await workers.attach(name, new AgentConnection(wire, hello));
    }

    return {
      api: {
        get localUrl() {
          return http.localUrl;
        },
      },
      start() {
        http.upgrade({ path: `/${WORKER_PATH}`, access: 'public', handle: admit }, self.signal);
      },
    };
  },
});

function offerOf(request: IncomingMessage): string {
  return String(request.headers[VERSION_HEADER] ?? '');
}

function describeMismatch(offer: string): string {
  const theirs = /^[\d-]{1,13}$/.test(offer) ? `protocol ${offer}` : 'an unknown protocol';
  const ours = formatRange(PROTOCOL_VERSIONS);
  return `the agent speaks ${theirs}, and the master ${ours}. Use the agent that this master serves.`;
}

function refusal(status: string, message: string): string {
  return [
    `HTTP/1.1 ${status}`,
    `${REFUSAL_HEADER}: true`,
    'content-type: text/plain; charset=utf-8',
    `content-length: ${Buffer.byteLength(message)}`,
    'connection: close',
    '',
    message,
  ].join('\r\n');
}

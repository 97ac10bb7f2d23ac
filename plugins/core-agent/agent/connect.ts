import type { IncomingMessage } from 'node:http';
import { createConnection, type Socket } from 'node:net';
import {
  type AgentMessage,
  decodeFrame,
  formatCredentials,
  formatRange,
  type Hello,
  LONGEST_MESSAGE,
  type MasterMessage,
  messageOf,
  onAbort,
  PROTOCOL_VERSIONS,
  REFUSAL_HEADER,
  socketPathOf,
  startHeartbeat,
  VERSION_HEADER,
  WORKER_PATH,
} from 'millwright/sdk/protocol';
import { WebSocket } from 'ws';
import { Calls } from './calls.ts';
import type { Settings } from './settings.ts';
import type { Spool } from './spool.ts';

const WELCOME_DEADLINE = 30;

/** How a connection ended. Only one that was welcomed can be `lost`. */
interface Ending {
  readonly kind: 'unreachable' | 'refused' | 'duplicate' | 'lost' | 'shutDown';
  readonly message: string;
}

interface Attempt {
  readonly master: URL;
  readonly settings: Settings;
  readonly spool: Spool;
  readonly hello: Hello;
  readonly signal: AbortSignal;
  onWelcome(): void;
  /** Called at each message from the master. */
  onWork(): void;
}

/** Dials a master once, and serves it for as long as the connection lasts. */
export function connect(attempt: Attempt): Promise<Ending> {
  const { master, settings, spool, hello, signal, onWelcome, onWork } = attempt;
  return new Promise((resolve) => {
    const path = socketPathOf(master);
    const url = new URL(WORKER_PATH, path === undefined ? master : 'http://localhost/');
    const webSocket = new WebSocket(url, {
      ...(path !== undefined && { createConnection: () => createConnection(path) }),
      headers: {
        authorization: formatCredentials(settings),
        [VERSION_HEADER]: formatRange(PROTOCOL_VERSIONS),
      },
      ca: settings.ca,
      maxPayload: LONGEST_MESSAGE,
      perMessageDeflate: false,
      // Masking guards proxies against scripts in browsers. A mask of zeros saves both ends a pass.
      generateMask: (mask) => mask.fill(0),
    });
    const ended = new AbortController();
    let socket: Socket | undefined;
    let isWelcome = false;

    function end(kind: Ending['kind'], message: string): void {
      ended.abort();
      webSocket.terminate();
      resolve({ kind, message });
    }

    function fail(message: string): void {
      end(isWelcome ? 'lost' : 'unreachable', message);
    }

    function send(message: AgentMessage | Buffer): void {
      // A command's last output and its outcome share a packet.
      socket?.cork();
      process.nextTick(() => socket?.uncork());
      webSocket.send(Buffer.isBuffer(message) ? message : JSON.stringify(message));
    }

    function receive(message: MasterMessage): void {
      if (message.type === 'refuse') end('duplicate', message.message);
      else if (message.type === 'shutDown') end('shutDown', '');
      else if (message.type === 'welcome') welcome(message.heartbeat);
      else calls.receive(message);
    }

    function welcome(heartbeat: number): void {
      isWelcome = true;
      clearTimeout(deadline);
      const peer = { bytesRead: () => socket?.bytesRead ?? 0, ping: () => webSocket.ping() };
      onAbort(ended.signal, startHeartbeat(heartbeat, { ...peer, onSilence: fail }));
      onWelcome();
    }

    const calls = new Calls(spool, send);
    const deadline = setTimeout(fail, WELCOME_DEADLINE * 1000, 'it does not answer');
    webSocket.on('upgrade', (response) => {
      socket = response.socket;
    });
    webSocket.on('open', () => send(hello));
    webSocket.on('unexpected-response', (_, response) => explain(response, end));
    webSocket.on('error', (error) => fail(describeError(error)));
    webSocket.on('close', (_, reason) => fail(reason.toString() || 'the connection was closed'));
    webSocket.on('message', (data: Buffer, isBinary) => {
      if (ended.signal.aborted) return;
      onWork();
      try {
        if (isBinary) calls.receiveFrame(decodeFrame(data));
        else receive(JSON.parse(data.toString()));
      } catch (error) {
        fail(`it broke the protocol: ${messageOf(error)}`);
      }
    });
    const unsubscribe = onAbort(signal, () => fail('the agent is stopping'));
    onAbort(ended.signal, () => {
      unsubscribe();
      clearTimeout(deadline);
      calls.close();
    });
  });
}

function explain(
  response: IncomingMessage,
  end: (kind: Ending['kind'], message: string) => void,
): void {
  const status = `it answers HTTP ${response.statusCode} ${response.statusMessage}`;
  if (response.headers[REFUSAL_HEADER] === undefined) {
    end('unreachable', status);
    return;
  }
  let body = '';
  response.setEncoding('utf8').on('data', (text: string) => {
    body = (body + text).slice(0, 500);
  });
  response.on('close', () => end('refused', body || status));
}

function describeError(error: Error): string {
  // A name with several addresses fails with a list of errors and no message.
  const message = messageOf(error instanceof AggregateError ? error.errors[0] : error).trim();
  const isUntrusted = /self.signed|unable to (verify|get)/.test(message);
  return isUntrusted ? `${message} (name a private CA with --ca)` : message;
}

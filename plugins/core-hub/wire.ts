import type { Socket } from 'node:net';
import { ConnectionLost, deferred, messageOf, onAbort, UserError } from 'millwright/sdk';
import {
  type AgentMessage,
  decodeFrame,
  type Frame,
  LONGEST_MESSAGE,
  type MasterMessage,
  SILENT_BEATS,
  startHeartbeat,
} from 'millwright/sdk/protocol';
import type { WebSocket } from 'ws';
import { parseMessage } from './parse_message.ts';

/** How many seconds `isAlive` waits at most. */
const PROBE_TIME = 5;
/** How long a peer gets to read a last message. */
const FAREWELL_MS = 1000;
/** A closing frame has room for 123 bytes of reason. */
const LONGEST_REASON = 120;

/** An agent's WebSocket, as checked messages. Whatever goes wrong closes it, and nothing else. */
export class Wire {
  /** Takes each message. A throw drops the peer. */
  onMessage: (message: AgentMessage | Frame) => void = () => {};
  readonly #webSocket: WebSocket;
  readonly #socket: Socket;
  readonly #heartbeat: number;
  readonly #closed = new AbortController();

  constructor(webSocket: WebSocket, socket: Socket, heartbeat: number) {
    this.#webSocket = webSocket;
    this.#socket = socket;
    this.#heartbeat = heartbeat;
    webSocket.on('message', (data: Buffer, isBinary) => {
      if (this.closed.aborted) return;
      try {
        this.onMessage(isBinary ? decodeFrame(data) : parseMessage(data.toString()));
      } catch (error) {
        this.close(`it broke the protocol: ${messageOf(error)}`);
      }
    });
    webSocket.on('error', (error) => this.close(`it broke the protocol: ${error.message}`));
    webSocket.on('close', () => this.close('the connection was closed'));
    const stopHeartbeat = startHeartbeat(heartbeat, {
      bytesRead: () => socket.bytesRead,
      ping: () => webSocket.ping(),
      onSilence: (message) => this.close(message),
    });
    onAbort(this.closed, stopHeartbeat);
  }

  /** Its reason is a `ConnectionLost`. */
  get closed(): AbortSignal {
    return this.#closed.signal;
  }

  send(message: MasterMessage): void {
    const bytes = Buffer.from(JSON.stringify(message));
    if (bytes.length > LONGEST_MESSAGE) {
      throw new UserError(
        `a command with its input may have ${LONGEST_MESSAGE} bytes, but this has ${bytes.length}`,
      );
    }
    this.#write(bytes, false);
  }

  sendFrame(message: Buffer): void {
    this.#write(message, true);
  }

  async isAlive(): Promise<boolean> {
    if (this.closed.aborted) return false;
    const answered = deferred<void>();
    const seconds = Math.min(PROBE_TIME, this.#heartbeat * SILENT_BEATS);
    const timer = setTimeout(() => this.close('it did not answer a ping'), seconds * 1000);
    const unsubscribe = onAbort(this.closed, answered.resolve);
    this.#socket.once('data', () => answered.resolve());
    this.#webSocket.ping();
    await answered.promise;
    clearTimeout(timer);
    unsubscribe();
    return !this.closed.aborted;
  }

  close(reason: string): void {
    if (this.closed.aborted) return;
    this.#closed.abort(new ConnectionLost(reason));
    this.#webSocket.close(1000, reason.replace(/[^ -~]/g, '?').slice(0, LONGEST_REASON));
    if (this.#socket.destroyed) return;
    const timer = setTimeout(() => this.#socket.destroy(), FAREWELL_MS).unref();
    this.#socket.once('close', () => clearTimeout(timer));
  }

  #write(bytes: Buffer, binary: boolean): void {
    if (this.closed.aborted) return;
    // Messages of one turn, such as a release and the next command, share a packet.
    this.#socket.cork();
    process.nextTick(() => this.#socket.uncork());
    this.#webSocket.send(bytes, { binary });
  }
}

import type { Socket } from 'node:net';
import {
  ConnectionLost,
  deferred,
  messageOf,
  onAbort,
  UserError,
  type WorkerSocket,
} from 'millwright/sdk';
import { LONGEST_MESSAGE, SILENT_BEATS, startHeartbeat } from 'millwright/sdk/protocol';
import type { WebSocket } from 'ws';

/** How many seconds `isAlive` waits at most. */
const PROBE_TIME = 5;
/** How long a peer gets to read a last message. */
const FAREWELL_MS = 1000;
/** A closing frame has room for 123 bytes of reason. */
const LONGEST_REASON = 120;
const MOST_UNREAD = 256 * 1024 * 1024;

/** A worker's WebSocket. Whatever goes wrong closes it, and nothing else. */
export class Peer implements WorkerSocket {
  onMessage: WorkerSocket['onMessage'] = () => {};
  onClosing = (): void => {};
  readonly workerName: string;
  readonly heartbeat: number;
  readonly #webSocket: WebSocket;
  readonly #socket: Socket;
  readonly #closed = new AbortController();
  readonly #pauses = new Set<object>();
  readonly #excuses = new Set<object>();
  #isClosing = false;

  constructor(webSocket: WebSocket, socket: Socket, workerName: string, heartbeat: number) {
    this.#webSocket = webSocket;
    this.#socket = socket;
    this.workerName = workerName;
    this.heartbeat = heartbeat;
    webSocket.on('message', (data: Buffer, isBinary) => {
      if (this.closed.aborted) return;
      try {
        this.onMessage(data, isBinary);
      } catch (error) {
        this.close(`it broke the protocol: ${messageOf(error)}`);
      }
    });
    webSocket.on('error', (error) => this.close(`it broke the protocol: ${error.message}`));
    webSocket.on('close', () => this.close('the connection was closed'));
    let excusedBeats = 0;
    const stopHeartbeat = startHeartbeat(heartbeat, {
      bytesRead: () => socket.bytesRead + (this.#isExcused ? ++excusedBeats : excusedBeats),
      ping: () => webSocket.ping(),
      onSilence: (message) => this.close(message),
    });
    onAbort(this.closed, stopHeartbeat);
  }

  get closed(): AbortSignal {
    return this.#closed.signal;
  }

  get #isExcused(): boolean {
    return this.#pauses.size + this.#excuses.size > 0;
  }

  send(data: Uint8Array, binary: boolean): void {
    if (data.length > LONGEST_MESSAGE) {
      throw new UserError(
        `a command with its input may have ${LONGEST_MESSAGE} bytes, but this has ${data.length}`,
      );
    }
    if (this.#webSocket.bufferedAmount > MOST_UNREAD)
      this.close('it does not read what it is sent');
    if (this.closed.aborted) return;
    // Messages of one turn, such as a release and the next command, share a packet.
    this.#socket.cork();
    process.nextTick(() => this.#socket.uncork());
    this.#webSocket.send(data, { binary });
  }

  pause(): () => void {
    const pause = {};
    this.#pauses.add(pause);
    this.#webSocket.pause();
    return () => {
      this.#pauses.delete(pause);
      if (this.#pauses.size === 0) this.#webSocket.resume();
    };
  }

  excuseSilence(): () => void {
    const excuse = {};
    this.#excuses.add(excuse);
    return () => void this.#excuses.delete(excuse);
  }

  async isAlive(): Promise<boolean> {
    if (this.closed.aborted) return false;
    if (this.#pauses.size > 0) return true;
    const answered = deferred<void>();
    const seconds = Math.min(PROBE_TIME, this.heartbeat * SILENT_BEATS);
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
    if (this.#isClosing) return;
    this.#isClosing = true;
    this.onClosing();
    this.#closed.abort(new ConnectionLost(reason));
    this.#webSocket.close(1000, reason.replace(/[^ -~]/g, '?').slice(0, LONGEST_REASON));
    if (this.#socket.destroyed) return;
    const timer = setTimeout(() => this.#socket.destroy(), FAREWELL_MS).unref();
    this.#socket.once('close', () => clearTimeout(timer));
  }
}

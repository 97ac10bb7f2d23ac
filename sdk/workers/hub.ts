import type { IncomingMessage } from 'node:http';
import { token } from '../plugin/mod.ts';

/** The WebSocket of a worker whose password was right. The hub keeps its heartbeat. */
export interface WorkerSocket {
  readonly workerName: string;
  /** Seconds between pings. */
  readonly heartbeat: number;
  /** Its reason is a `ConnectionLost`. */
  readonly closed: AbortSignal;
  /** Takes each message, of at most 16 MiB. A throw drops the peer. */
  onMessage: (data: Buffer, isBinary: boolean) => void;
  /** The last chance to send. */
  onClosing: () => void;
  /** Throws a `UserError` for more than 16 MiB. A peer that leaves 256 MiB unread is dropped. */
  send(data: Uint8Array, isBinary: boolean): void;
  /** Reads nothing, and so expects nothing, until the returned function is called. */
  pause(): () => void;
  /** Takes silence for no fault, until the returned function is called. */
  excuseSilence(): () => void;
  /** Whether the other end answers within a few seconds. If not, the socket is closed. */
  isAlive(): Promise<boolean>;
  close(reason: string): void;
}

/** Where workers of one protocol connect, with Basic authentication. */
export interface Door {
  readonly path: string;
  /** Looks at a request first. Answers with headers to add, or why its protocol will not do. */
  negotiate?(request: IncomingMessage): { headers: readonly string[] } | { refusal: string };
  /** Has 30 s to give a `Connection` to `Workers.attach`. A throw is logged, and hangs up. */
  meet(socket: WorkerSocket): Promise<void>;
}

/** The doors that workers come in by. A component that starts an agent needs them to be open. */
export interface Hub {
  /** The `--master` of an agent on this machine. */
  readonly localUrl: string;
  /**
   * Takes workers of another protocol, until the signal aborts.
   *
   * @example
   * const meet = async (socket) => workers.attach(socket.workerName, await greet(socket));
   * hub.open({ path: '/boards', meet }, self.signal);
   */
  open(door: Door, signal: AbortSignal): void;
}

/** The doors that workers come in by. */
export const Hub = token<Hub>('hub');

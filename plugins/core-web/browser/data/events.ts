import { Shared } from './shared.ts';

interface Watcher {
  readonly paths: readonly string[];
  notify(): void;
}

const PING_MS = 15_000;
const LONGEST_PAUSE_MS = 4000;

/** Whether events arrive. While they do not, each try to connect has the pages read their data again. */
export const isLive = new Shared(false);

const watchers = new Set<Watcher>();
const consumed = new Set<string>();
const awaited = new Map<number, () => void>();
let socket: WebSocket | undefined;
let timer: number | undefined;
let lastId = 0;
let failures = 0;

/**
 * Calls back after each event on some paths, and whenever one may have been missed. That includes
 * the moment from which the master sends them.
 */
export function watch(paths: readonly string[], notify: () => void): () => void {
  const watcher = { paths, notify };
  watchers.add(watcher);
  if (socket === undefined) reconnect();
  if (isLive.value) subscribe(notify);
  return () => {
    watchers.delete(watcher);
    if (isLive.value) subscribe(() => {});
  };
}

/** Drops the connection and makes another, as is needed once the credential has changed. */
export function reconnect(): void {
  drop();
  const url = new URL('ws', document.baseURI);
  url.protocol = url.protocol.replace('http', 'ws');
  socket = new WebSocket(url);
  socket.onclose = lose;
  socket.onmessage = ({ data }) => receive(JSON.parse(data));
  socket.onopen = () => {
    failures = 0;
    isLive.set(true);
    subscribe(notifyAll);
    beat();
  };
  timer = setTimeout(lose, PING_MS);
}

function drop(): void {
  clearTimeout(timer);
  if (socket !== undefined) Object.assign(socket, { onclose: null, onmessage: null, onopen: null });
  socket?.close();
  consumed.clear();
  awaited.clear();
  isLive.set(false);
}

function lose(): void {
  drop();
  notifyAll();
  timer = setTimeout(reconnect, Math.min(250 * 2 ** failures++, LONGEST_PAUSE_MS));
}

/** A connection can go silent without closing. */
function beat(): void {
  clearTimeout(timer);
  timer = setTimeout(() => {
    timer = setTimeout(lose, PING_MS);
    send({ cmd: 'ping' }, beat);
  }, PING_MS);
}

function send(command: object, done?: () => void): void {
  socket?.send(JSON.stringify({ ...command, _id: ++lastId }));
  if (done !== undefined) awaited.set(lastId, done);
}

function subscribe(done: () => void): void {
  const wanted = new Set([...watchers].flatMap(({ paths }) => paths));
  for (const path of new Set([...consumed, ...wanted])) {
    if (consumed.has(path) === wanted.has(path)) continue;
    send({ cmd: wanted.has(path) ? 'startConsuming' : 'stopConsuming', path });
    if (!consumed.delete(path)) consumed.add(path);
  }
  // Commands are answered in order, so this answer vouches for those before it.
  send({ cmd: 'ping' }, done);
}

function receive({ k, _id = 0 }: { k?: string; _id?: number }): void {
  awaited.get(_id)?.();
  awaited.delete(_id);
  const key = k?.split('/') ?? [];
  const matches = (parts: string[]): boolean =>
    parts.length === key.length && parts.every((part, at) => part === '*' || part === key[at]);
  for (const { paths, notify } of watchers) {
    if (paths.some((path) => matches(path.split('/')))) notify();
  }
}

function notifyAll(): void {
  for (const { notify } of watchers) notify();
}

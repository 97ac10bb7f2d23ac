import type { IncomingMessage } from 'node:http';
import type { Duplex } from 'node:stream';
import { token, UserError } from '../plugin/mod.ts';

/** What a credential allows. Each role includes those before it. */
export const ROLES = ['viewer', 'developer', 'admin'] as const;

/** What a credential allows. */
export type Role = (typeof ROLES)[number];

/** Whoever a request's credential belongs to. */
export interface Caller {
  readonly name: string;
  readonly role: Role;
}

/**
 * Who may use a route: anyone (`public`, for a route that checks its sender itself), whoever may read
 * (`read`, which is anyone unless the configuration closes reads), or a role.
 */
export type Access = 'public' | 'read' | Role;

/** The control actions, each with the lowest role that may take it. */
export const ACTIONS = {
  force: 'developer',
  stop: 'developer',
  cancel: 'developer',
  rebuild: 'developer',
  prioritize: 'developer',
  controlWorker: 'admin',
  controlScheduler: 'admin',
} as const satisfies Record<string, Role>;

/** Something that a caller wants to do. */
export interface Permission {
  readonly action: keyof typeof ACTIONS;
  /** The name of the builder that it concerns, if it concerns one. */
  readonly builder?: string;
}

/** What a route's handler knows besides the request. */
export interface RouteContext {
  /** The decoded values of the path's `:name` parts. */
  readonly params: Readonly<Record<string, string>>;
  readonly caller: Caller | undefined;
  /** The address of the connection's other end, which may be a proxy. */
  readonly remoteAddress: string;
  /** Cuts the connection, as for a reader of an endless response who has stopped reading. */
  hangUp(): void;
}

/** Something that the master serves. */
export interface Route {
  /** `GET` answers `HEAD` too. */
  readonly method: 'GET' | 'POST' | 'PUT' | 'DELETE';
  /** Such as `/lab/boards/:name`, or `/files/*`. The most specific path that matches answers. */
  readonly path: string;
  readonly access: Access;
  /** A longer body gets 413. In bytes; 1 MiB by default. */
  readonly maxBodySize?: number;
  handle(request: Request, context: RouteContext): Response | Promise<Response>;
}

/** A WebSocket endpoint, or another protocol that a connection switches to. */
export interface Upgrade {
  readonly path: string;
  readonly access: Access;
  handle(request: IncomingMessage, socket: Duplex, head: Buffer): void | Promise<void>;
}

/** The master's one port. Nothing is answered until the master is ready. */
export interface Http {
  /** Where this machine reaches it, ending in `/`. */
  readonly localUrl: string;
  /**
   * Serves a route until the signal aborts.
   *
   * @example
   * http.route({ method: 'GET', path: '/hi', access: 'read', handle: () => new Response('hi') }, self.signal);
   */
  route(route: Route, signal: AbortSignal): void;
  /** Takes connections that ask to upgrade, until the signal aborts. */
  upgrade(upgrade: Upgrade, signal: AbortSignal): void;
  /**
   * Returns the caller if they may do this, and otherwise throws an `HttpError` of 401 or 403. A
   * route that calls it takes `access: 'viewer'`, and so leaves the decision to it.
   *
   * @example
   * const { name } = http.authorize(caller, { action: 'stop', builder: 'test' });
   */
  authorize(caller: Caller | undefined, permission: Permission): Caller;
}

/** The HTTP server. */
export const Http = token<Http>('http');

/** Thrown by a route's handler, it becomes `{ "error": message }` with this status. */
export class HttpError extends UserError {
  override name = 'HttpError';
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

/** The part of irc-framework that is used here. It ships no types. */
declare module 'irc-framework' {
  import type { Socket } from 'node:net';

  export interface Message {
    readonly command: string;
    readonly params: readonly string[];
    readonly tags: Readonly<Record<string, string | undefined>>;
    readonly nick: string;
    readonly ident: string;
    readonly hostname: string;
  }

  export interface ConnectOptions {
    host: string;
    port: number;
    tls: boolean;
    rejectUnauthorized: boolean;
    transport?: new (options: ConnectOptions) => object;
    nick: string;
    username: string;
    gecos: string;
    password: string | undefined;
    /** For SASL. An empty one turns that off. */
    account: { account?: string; password?: string };
    version: null;
    auto_reconnect: boolean;
    ping_interval: number;
    ping_timeout: number;
  }

  type Middleware = (
    command: string,
    message: Message,
    line: string,
    client: Client,
    next: () => void,
  ) => void;

  export class Client {
    readonly network: {
      readonly cap: { isEnabled(name: string): boolean };
      isChannelName(name: string): boolean;
    };
    readonly connection: { end(lastLine: undefined, force: true): void };
    use(install: (client: Client, raw: { use(middleware: Middleware): void }) => void): void;
    on(event: 'socket close', listener: (error: Error | false) => void): void;
    on(event: 'raw socket connected', listener: (socket: Socket) => void): void;
    connect(options: ConnectOptions): void;
    raw(line: string): void;
    caseCompare(a: string, b: string): boolean;
  }
}

declare module 'irc-framework/src/transports/net.js' {
  import type { Socket } from 'node:net';
  import type { ConnectOptions } from 'irc-framework';

  export default class Transport {
    constructor(options: ConnectOptions);
    protected readonly options: ConnectOptions;
    protected socket: Socket | null;
    protected state: number;
    protected incoming_buffer: Buffer;
    connect(): void;
    protected _onSocketCreate(options: ConnectOptions, socket: Socket): void;
  }
}

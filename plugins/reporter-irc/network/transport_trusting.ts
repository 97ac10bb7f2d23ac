import { isIP } from 'node:net';
import { connect } from 'node:tls';
import Transport from 'irc-framework/src/transports/net.js';

const CONNECTING = 1;

/** The library's transport over TLS with a private CA, for which it has no option. */
export function transportTrusting(ca: string): typeof Transport {
  return class extends Transport {
    override connect(): void {
      const { host, port, rejectUnauthorized } = this.options;
      const servername = isIP(host) ? undefined : host;
      this.incoming_buffer = Buffer.alloc(0);
      this.state = CONNECTING;
      this.socket = connect({ host, port, servername, rejectUnauthorized, ca });
      this._onSocketCreate(this.options, this.socket);
    }
  };
}

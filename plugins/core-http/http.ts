import { createServer } from 'node:http';
import { join } from 'node:path';
import { getRequestListener } from '@hono/node-server';
import {
  addressRange,
  Clock,
  defineService,
  Host,
  Http,
  ROLES,
  renderable,
  Secrets,
  Site,
  z,
} from 'millwright/sdk';
import { declineUpgrade } from './decline_upgrade.ts';
import { Gate } from './gate.ts';
import { generatedToken } from './generated_token.ts';
import { Port } from './port.ts';
import { Proxies } from './proxies.ts';
import { Readiness } from './readiness.ts';
import { Router } from './router.ts';
import { SECURITY_HEADERS } from './security_headers.ts';
import { type Grant, Tokens } from './tokens.ts';
import { Upgrades } from './upgrades.ts';
import { withoutPrefix } from './without_prefix.ts';

/** Longer than the 60 s for which common proxies keep an idle connection, so that they close first. */
const KEEP_ALIVE_MS = 65_000;

const grant = z.strictObject({
  name: z.string().min(1).max(200).describe('Recorded as who forced or stopped a build.'),
  token: renderable(z.string().trim().min(1).max(4096)),
  role: z.enum(ROLES),
});

export const http = defineService({
  provides: Http,
  needs: { clock: Clock, host: Host, secrets: Secrets, site: Site },
  settings: {
    'www.host': z.string().min(1).default('127.0.0.1').describe('The address to listen on.'),
    'www.port': z.int().min(0).max(65_535).default(8010).describe('0 picks a free port.'),
    'www.allowedHosts': z
      .array(z.hostname().toLowerCase())
      .default([])
      .describe('Names that may lead to the master over loopback, besides that of `url`.'),
    'www.trustedProxies': z
      .array(addressRange)
      .default([])
      .describe('The addresses or networks whose `X-Forwarded-For` is believed.'),
    'www.auth.closeReads': z
      .boolean()
      .default(false)
      .describe('Whether reading, too, takes a token or a sign-in.'),
    'www.auth.tokens': z
      .array(grant)
      .default([])
      .describe('With none, an admin token is generated into `.millwright/token`.'),
  },
  checkConfig({ 'www.auth.tokens': grants }, report) {
    for (const [index, { token }] of grants.entries()) {
      const first = grants.findIndex((other) => other.token === token);
      if (first === index) continue;
      report(['www', 'auth', 'tokens', index, 'token'], `is the same as that of tokens[${first}]`);
    }
  },
  create(self, { clock, host, secrets, site }) {
    const tokens = new Tokens(self, secrets);
    let inForce: readonly Grant[] = [];
    host.onSettled(() => tokens.replace(inForce), self.signal);
    const readsOpen = (): boolean => !self.options['www.auth.closeReads'];
    let proxies = new Proxies([]);
    const gate = new Gate(tokens, clock, () => ({
      readsOpen: readsOpen(),
      proxies,
      url: site.url,
      allowedHosts: self.options['www.allowedHosts'],
    }));
    host.onSettled(() => gate.checkAgain(), self.signal);
    const readiness = new Readiness(host, self.signal);
    const router = new Router(gate, readiness, self.log);
    const upgrades = new Upgrades(gate, readiness, self.log);
    const listener = getRequestListener((request, bindings) => router.answer(request, bindings), {
      overrideGlobalObjects: false,
    });
    const server = createServer({ keepAliveTimeout: KEEP_ALIVE_MS }, (incoming, outgoing) => {
      for (const [name, value] of SECURITY_HEADERS) outgoing.setHeader(name, value);
      const { target, lacksSlash } = withoutPrefix(incoming.url ?? '/', site.url);
      incoming.url = target;
      // A page's relative links would miss the prefix.
      if (lacksSlash)
        outgoing.writeHead(308, { location: new URL(site.url).pathname + target.slice(1) }).end();
      else void listener(incoming, outgoing);
    });
    server.on('upgrade', (request, socket, head) => {
      if (request.headers.upgrade === 'h2c') return declineUpgrade(server, request, socket, head);
      request.url = withoutPrefix(request.url ?? '/', site.url).target;
      void upgrades.take(request, socket, head);
    });
    const port = new Port(server);
    const file = join(host.stateDir, 'token');
    let generated: string | undefined;
    const tokenFile = (): string | null =>
      self.options['www.auth.tokens'].length === 0 ? file : null;
    host.onControl('address', () => ({ url: port.url, tokenFile: tokenFile() }), self.signal);

    async function grants(): Promise<readonly Grant[]> {
      if (self.options['www.auth.tokens'].length > 0) return self.options['www.auth.tokens'];
      if (generated === undefined) {
        generated = await generatedToken(file);
        self.log.info(`the admin token is in ${file}`);
      }
      return [{ name: 'admin', role: 'admin', token: generated }];
    }

    async function apply(): Promise<void> {
      proxies = new Proxies(self.options['www.trustedProxies']);
      const address = { host: self.options['www.host'], port: self.options['www.port'] };
      if (await port.moveTo(address)) {
        site.listeningAt(port.url);
        self.log.info(`listening on ${port.url}`);
      }
      inForce = await grants();
    }

    return {
      api: {
        get localUrl() {
          return port.url;
        },
        get readsOpen() {
          return readsOpen();
        },
        get trustsProxies() {
          return self.options['www.trustedProxies'].length > 0;
        },
        consult: (directory, signal) => gate.consult(directory, signal),
        tokens: () => tokens.known(),
        served: () => [...router.list(), ...upgrades.list()],
        route: (route, signal) => router.add(route, signal),
        upgrade: (upgrade, signal) => upgrades.add(upgrade, signal),
        authorize: (caller, permission) => gate.authorize(caller, permission),
      },
      start: apply,
      reconfigService: () => (server.listening ? apply() : undefined),
      stop: () => port.close(),
    };
  },
});

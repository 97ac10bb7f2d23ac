import { createServer } from 'node:http';
import { join } from 'node:path';
import { getRequestListener } from '@hono/node-server';
import { defineService, Host, Http, ROLES, renderable, Secrets, Site, z } from 'millwright/sdk';
import { Gate } from './gate.ts';
import { generatedToken } from './generated_token.ts';
import { Port } from './port.ts';
import { Readiness } from './readiness.ts';
import { Router } from './router.ts';
import { type Grant, Tokens } from './tokens.ts';
import { Upgrades } from './upgrades.ts';

/** Longer than the 60 s for which common proxies keep an idle connection, so that they close first. */
const KEEP_ALIVE_MS = 65_000;

const grant = z.strictObject({
  name: z.string().min(1).max(200).describe('Recorded as who forced or stopped a build.'),
  token: renderable(z.string().trim().min(1).max(4096)),
  role: z.enum(ROLES),
});

export const http = defineService({
  provides: Http,
  needs: { host: Host, secrets: Secrets, site: Site },
  settings: {
    'www.host': z.string().min(1).default('127.0.0.1').describe('The address to listen on.'),
    'www.port': z.int().min(0).max(65_535).default(8010).describe('0 picks a free port.'),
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
  create(self, { host, secrets, site }) {
    const tokens = new Tokens(self, secrets);
    let inForce: readonly Grant[] = [];
    host.onSettled(() => tokens.replace(inForce), self.signal);
    const gate = new Gate(tokens);
    const readiness = new Readiness(host, self.signal);
    const router = new Router(gate, readiness, self.log);
    const upgrades = new Upgrades(gate, readiness, self.log);
    const listener = getRequestListener((request, bindings) => router.answer(request, bindings), {
      overrideGlobalObjects: false,
    });
    const server = createServer({ keepAliveTimeout: KEEP_ALIVE_MS }, (incoming, outgoing) => {
      outgoing.setHeader('x-content-type-options', 'nosniff');
      void listener(incoming, outgoing);
    });
    server.on('upgrade', (...offer) => void upgrades.take(server, ...offer));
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

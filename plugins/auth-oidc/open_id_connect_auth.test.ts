import { once } from 'node:events';
import { createServer } from 'node:http';
import { Http } from 'millwright/sdk';
import { configErrors, freePort, startMaster } from 'millwright/sdk/testing';
import Provider from 'oidc-provider';
import { expect, onTestFinished, test } from 'vitest';
import { Browser } from '../../test/test_support/browser.ts';
import { OpenIDConnectAuth } from './mod.ts';

const ACCOUNTS = {
  lead: { email_verified: true, groups: ['ops'], realm: { roles: 'none' } },
  builder: { email_verified: true, groups: [], realm: { roles: ['ops'] } },
  unverified: { email_verified: false, groups: ['ops'] },
};
const roles = [{ groups: ['ops'], role: 'admin' }];

function providerFor(issuer, client) {
  const ttl = { AccessToken: 600, Grant: 600, IdToken: 600, Interaction: 600, Session: 600 };
  return new Provider(issuer, {
    ttl,
    clients: [{ client_id: 'ci', client_secret: 's%:cret', ...client }],
    pkce: { required: () => true },
    cookies: { keys: ['for tests'] },
    features: { devInteractions: { enabled: false } },
    claims: { email: ['email', 'email_verified'], profile: ['groups', 'realm'] },
    findAccount: (_context, sub) => ({
      accountId: sub,
      claims: () => ({ sub, email: `${sub}@example.org`, ...ACCOUNTS[sub] }),
    }),
  });
}

async function start(options = {}, client = {}) {
  const port = await freePort();
  const issuer = `http://127.0.0.1:${port}`;
  const providers = [
    OpenIDConnectAuth({ issuer, clientId: 'ci', clientSecret: 's%:cret', ...options }),
  ];
  const master = await startMaster({ www: { auth: { providers, roles } } }, { only: [] });
  const root = (await master.get(Http)).localUrl;
  const provider = providerFor(issuer, {
    redirect_uris: [`${root}auth/callback/OpenID`],
    ...client,
  });
  const serve = provider.callback();
  const server = createServer(async (request, response) => {
    if (!request.url.startsWith('/interaction/')) return serve(request, response);
    const accountId = request.headers['x-account'];
    const grant = new provider.Grant({ accountId, clientId: 'ci' });
    grant.addOIDCScope('openid email profile');
    const agreed = { login: { accountId }, consent: { grantId: await grant.save() } };
    const outcome = accountId in ACCOUNTS ? agreed : { error: 'access_denied' };
    return provider.interactionFinished(request, response, outcome);
  });
  onTestFinished(() => server.close().closeAllConnections());
  const listen = () => once(server.listen(port, '127.0.0.1'), 'listening');
  const as = (account) => new Browser(root, { 'x-account': account });
  return { master, root, listen, as };
}

/** Goes as far as the way back, and returns that address. `alter` changes the first request. */
async function wayBack(browser, alter = () => {}) {
  let url = new URL((await browser.fetch('auth/login/OpenID')).headers.get('location'));
  alter(url.searchParams);
  while (!url.pathname.includes('/callback/')) {
    url = new URL((await browser.fetch(url.href)).headers.get('location'), url);
  }
  return url.href;
}

test('it signs in by a verified address and groups, once the provider is up', async () => {
  const { master, root, listen, as } = await start();
  const lead = as('lead');
  expect((await lead.fetch('auth/login/OpenID')).status).toBe(502);
  expect(master.log.join()).toContain('ECONNREFUSED');
  await listen();
  expect((await lead.visit('auth/login/OpenID?next=auth/me')).url).toBe(`${root}auth/me`);
  expect(await lead.caller()).toEqual({ name: 'lead@example.org', role: 'admin' });
  const refusal = async (account) =>
    (await (await as(account).visit('auth/login/OpenID')).json()).error;
  expect(await refusal('unverified')).toContain('verified');
  expect(await refusal('builder')).toContain('builder@example.org has no role');
  expect(await refusal('unwilling')).toBe('OpenID said: access_denied');
});

test('a public client, with other claims', async () => {
  const options = { clientSecret: undefined, usernameClaim: 'sub', groupsClaim: 'realm.roles' };
  const { listen, as } = await start(options, { token_endpoint_auth_method: 'none' });
  await listen();
  const browser = as('builder');
  await browser.visit('auth/login/OpenID');
  expect(await browser.caller()).toEqual({ name: 'builder', role: 'admin' });
});

test("another browser's answer, another's code and another nonce sign nobody in", async () => {
  const { master, listen, as } = await start();
  await listen();
  const [first, second, third] = [as('lead'), as('lead'), as('lead')];
  const [theirs, own] = [new URL(await wayBack(first)), new URL(await wayBack(second))];
  expect((await second.fetch(theirs.href)).status).toBe(400);
  own.searchParams.set('code', theirs.searchParams.get('code'));
  expect((await second.fetch(own.href)).status).toBe(502);
  expect(master.log.join()).toContain('invalid_grant');
  expect((await third.fetch(await wayBack(third, (it) => it.set('nonce', 'other')))).status).toBe(
    502,
  );
  expect(master.log.join()).toContain('"nonce"');
  expect([await second.caller(), await third.caller()]).toEqual([null, null]);
});

test('the log says when the secret is wrong, and does not show it', async () => {
  const { master, listen, as } = await start({ clientSecret: 'hunter2' });
  await listen();
  expect((await as('lead').visit('auth/login/OpenID')).status).toBe(502);
  expect(master.log.join()).toContain('invalid_client');
  expect(master.log.join()).not.toContain('hunter2');
});

test('an issuer elsewhere must be https', async () => {
  const providers = [OpenIDConnectAuth({ issuer: 'http://id.example.org', clientId: 'ci' })];
  expect(await configErrors({ www: { auth: { providers, roles } } })).toEqual([
    'www.auth.providers[0].issuer: expected an https address',
  ]);
});

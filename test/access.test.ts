import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { request } from 'node:http';
import { dirname, join } from 'node:path';
import { Host, Http, ROLES } from 'millwright/sdk';
import { ScriptedWorker, startMaster } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import { Browser } from './test_support/browser.ts';
import { rawRequest, WEB_SOCKET } from './test_support/raw_request.ts';

/**
 * Who may use what. It is written here, not read from the routes, so that a new route fails the test
 * until someone has thought about it. `nobody` stands for routes that want a proof of their own.
 */
const POLICY = [
  [/^GET \/(healthz|millwright-agent\.cjs|web\/assets\/:name)?$/, 'anyone'],
  [/^(GET|POST) \/auth\/(me|token|logout|(login|callback)\/:provider)$/, 'anyone'],
  [/^GET \/(api|sse|badges|plugins\/badges|try|web\/views|web\/pages)(\/|$)/, 'reader'],
  [/^(GET \/(atom|rss|metrics)|UPGRADE \/ws)$/, 'reader'],
  [/^GET \/auth\/audit$/, 'viewer'],
  // These leave the decision to the action, which `ACTIONS` covers.
  [/^POST \/(api\/|try$)/, 'viewer'],
  [/^POST \/change_hook(\/base|\/poller)?\/?$/, 'developer'],
  [/^POST \/change_hook\/(github|gitlab|gitea|bitbucket\w+)\/?$/, 'nobody'],
  [/^UPGRADE \/(worker)?$/, 'nobody'],
];

/** The lowest role for each method, by the collection that its item is in. */
const ACTIONS = {
  forceschedulers: { force: 'developer' },
  builds: { stop: 'developer', rebuild: 'developer' },
  buildrequests: { cancel: 'developer', set_priority: 'developer' },
  workers: { pause: 'admin', unpause: 'admin', stop: 'admin', kill: 'admin' },
  schedulers: { enable: 'admin' },
};

const SIGNED_HOOKS = ['GitHub', 'GitLab', 'Gitea', 'BitbucketCloud', 'BitbucketServer'];
const builderNames = ['test'];

const configWith = (closeReads) => ({
  www: {
    auth: {
      closeReads,
      tokens: ROLES.map((role) => ({ name: role, role, token: `${role}-token` })),
    },
    changeHooks: [
      { type: 'BaseHook' },
      { type: 'PollerHook' },
      ...SIGNED_HOOKS.map((forge) => ({ type: `${forge}Hook`, secret: 'for tests' })),
    ],
  },
  workers: [ScriptedWorker({ name: 'lab1' }), { type: 'Worker', name: 'away', password: 'unused' }],
  builders: [{ name: 'test', workerNames: ['lab1', 'away'], steps: [] }],
  schedulers: [
    { type: 'ForceScheduler', name: 'force', builderNames },
    { type: 'Try_Userpass', name: 'try', builderNames },
  ],
});

/** Nobody, and each role once by token and once by session. */
async function callersOf(url) {
  const callers = [{ name: 'nobody', rank: -1, headers: {} }];
  for (const [rank, role] of ROLES.entries()) {
    const browser = new Browser(url);
    await browser.post('auth/token', { token: `${role}-token` });
    const session = { cookie: browser.cookie, origin: new URL(url).origin };
    callers.push({
      name: `${role} by token`,
      rank,
      headers: { authorization: `Bearer ${role}-token` },
    });
    callers.push({ name: `${role} by session`, rank, headers: session });
  }
  return callers;
}

function verdictFor(needed, { rank }, closeReads) {
  if (needed === 'anyone' || (needed === 'reader' && !closeReads)) return 'admitted';
  if (needed === 'nobody') return 'refused';
  if (rank < 0) return 401;
  return rank >= ROLES.indexOf(needed) ? 'admitted' : 403;
}

function verdictOf(status, needed) {
  if (needed === 'nobody') return status >= 400 && status < 500 ? 'refused' : status;
  return status === 401 || status === 403 || status >= 500 ? status : 'admitted';
}

const filled = (path) =>
  path
    .slice(1)
    .replace(/(?<=forceschedulers\/):\w+/, 'force')
    .replace(/:\w+|\*/g, '1');

function servesRoutes({ path }) {
  const folder = dirname(path);
  return readdirSync(folder, { recursive: true })
    .filter((file) => /(?<!\.test)\.ts$/.test(file) && !/test_support|node_modules/.test(file))
    .some((file) => /\bhttp\.(route|upgrade)\(/.test(readFileSync(join(folder, file), 'utf8')));
}

/** The head of an answer. Thousands are asked for, and `fetch` would take several times as long. */
async function headOf(url, method, headers) {
  if (method === 'UPGRADE') return rawRequest(url, 'GET', { ...headers, ...WEB_SOCKET });
  const sent = request(url, { method: method === 'GET' ? 'HEAD' : method, headers }).end();
  return (await once(sent, 'response'))[0].resume();
}

test.each([
  ['open', false],
  ['closed', true],
])(
  'every route gives each role what it should, with reads %s',
  async (_state, closeReads) => {
    const master = await startMaster(configWith(closeReads));
    const unused = (await master.get(Host))
      .plugins()
      .filter((it) => !it.loaded && servesRoutes(it));
    expect(unused, 'plugins that this configuration must use').toEqual([]);
    const http = await master.get(Http);
    const callers = await callersOf(http.localUrl);
    // Signing out ends the sessions, so it comes last.
    const served = http.served().toSorted((a, b) => /logout/.test(a.path) - /logout/.test(b.path));
    expect(served.length).toBeGreaterThan(100);
    const wrong = [];
    for (const { method, path } of served) {
      const route = `${method} ${path}`;
      const [, needed] = POLICY.find(([pattern]) => pattern.test(route)) ?? [];
      expect(needed, `${route} must be in POLICY`).toBeDefined();
      const visit = async (caller) => {
        const { statusCode, headers } = await headOf(
          http.localUrl + filled(path),
          method,
          caller.headers,
        );
        const got = verdictOf(statusCode, needed);
        if (got !== verdictFor(needed, caller, closeReads)) wrong.push([route, caller.name, got]);
        const isGuarded = headers['content-security-policy'] && headers['x-content-type-options'];
        if (!isGuarded && method !== 'UPGRADE') wrong.push([route, caller.name, 'lacks headers']);
      };
      // The API has hundreds of paths to read. There, sessions stand for their roles.
      const isBulk = route.startsWith('GET /api/');
      await Promise.all(callers.filter((it) => !isBulk || !it.headers.authorization).map(visit));
    }
    expect(wrong).toEqual([]);
  },
  180_000,
);

test('every action, at every path that has it, takes its role', async () => {
  const master = await startMaster(configWith(false));
  await master.build('test');
  const http = await master.get(Http);
  const callers = await callersOf(http.localUrl);
  const post = (path, { headers }, body) =>
    master.fetch(path, {
      method: 'POST',
      headers: { ...headers, 'content-type': 'application/json' },
      body: JSON.stringify(body),
    });
  const wrong = [];
  async function walk(path, needed, body) {
    for (const caller of callers) {
      const { status } = await post(path, caller, body);
      // These would pass for admitted, though no right was checked.
      const got = status === 400 || status === 404 ? status : verdictOf(status, needed);
      if (got !== verdictFor(needed, caller)) wrong.push([path, body.method, caller.name, got]);
    }
  }
  const paths = http
    .served()
    .filter(({ method, path }) => method === 'POST' && path.startsWith('/api/v2/'));
  expect(paths.length).toBeGreaterThan(4);
  for (const { path } of paths) {
    const methods = ACTIONS[path.split('/').at(-2)] ?? {};
    const { error } = await (
      await post(filled(path), callers[1], { jsonrpc: '2.0', method: '?' })
    ).json();
    expect(error.message, path).toMatch(
      new RegExp(`There are: ${Object.keys(methods).join(', ')}\\.$`),
    );
    for (const [method, needed] of Object.entries(methods)) {
      const params = { set_priority: { priority: 1 }, enable: { enabled: true } }[method];
      await walk(filled(path), needed, { jsonrpc: '2.0', method, params });
    }
  }
  await walk('try', 'developer', { id: 'job', patch: '' });
  expect(wrong).toEqual([]);
});

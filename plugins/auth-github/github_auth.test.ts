import { createHash } from 'node:crypto';
import { Http } from 'millwright/sdk';
import { startMaster } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import { Browser } from '../../test/test_support/browser.ts';
import { startHttpReceiver } from '../../test/test_support/http_receiver.ts';
import { GitHubAuth } from './mod.ts';

const organization = { login: 'Example' };
const LISTS = {
  '/api/v3/user/orgs': [organization],
  '/api/v3/user/teams': Array.from({ length: 150 }, (_, it) => ({
    slug: `team-${it}`,
    organization,
  })),
};

/** Plays GitHub Enterprise Server for a user who agrees. */
function gitHub({ isLimited }) {
  let asked = new URLSearchParams();
  function exchange({ client_id, client_secret, code, redirect_uri, code_verifier }) {
    const challenge = createHash('sha256').update(code_verifier).digest('base64url');
    if (client_id !== 'ci' || client_secret !== 'right')
      return { error: 'incorrect_client_credentials' };
    if (redirect_uri !== asked.get('redirect_uri')) return { error: 'redirect_uri_mismatch' };
    if (code !== 'code' || challenge !== asked.get('code_challenge'))
      return { error: 'bad_verification_code' };
    return { access_token: 'gho_token', scope: asked.get('scope'), token_type: 'bearer' };
  }
  return ({ path, query, headers, fields }) => {
    if (path === '/login/oauth/authorize') {
      asked = query;
      const location = `${query.get('redirect_uri')}?code=code&state=${query.get('state')}`;
      return { status: 302, headers: { location } };
    }
    if (path === '/login/oauth/access_token') {
      const body = exchange(fields);
      const isJson = headers.accept === 'application/json';
      return { status: 200, body: isJson ? body : `${new URLSearchParams(body)}` };
    }
    if (headers.authorization !== 'Bearer gho_token') return { status: 401 };
    if (path === '/api/v3/user') return { status: 200, body: { login: 'Lead', id: 1 } };
    if (isLimited) return { status: 403, headers: { 'x-ratelimit-remaining': '0' } };
    if (asked.get('scope') !== 'read:org') return { status: 403 };
    const size = Math.min(100, query.get('per_page') ?? 30);
    const page = Number(query.get('page') ?? 1);
    const rest = LISTS[path].slice((page - 1) * size);
    const link = rest.length > size ? { link: `<${path}?page=${page + 1}>; rel="next"` } : {};
    return { status: 200, headers: link, body: rest.slice(0, size) };
  };
}

async function signIn(roles, options = {}, mood = {}) {
  const { url } = await startHttpReceiver(gitHub(mood));
  const providers = [
    GitHubAuth({ serverUrl: url, clientId: 'ci', clientSecret: 'right', ...options }),
  ];
  const master = await startMaster({ www: { auth: { providers, roles } } }, { only: [] });
  const browser = new Browser((await master.get(Http)).localUrl);
  const { status } = await browser.visit('auth/login/GitHub?next=auth/me');
  return { status, caller: await browser.caller(), log: master.log.join('\n') };
}

const roles = [
  { groups: ['example'], role: 'developer' },
  { groups: ['example/team-149'], role: 'admin' },
];

test('organisations and teams are groups, in any case and on any page', async () => {
  expect((await signIn(roles)).caller).toEqual({ name: 'Lead', role: 'admin' });
  const withoutTeams = await signIn(roles, { getTeamsMembership: false });
  expect(withoutTeams.caller).toEqual({ name: 'Lead', role: 'developer' });
});

test('having an account gives no role', async () => {
  expect(await signIn([{ groups: ['other'], role: 'viewer' }])).toMatchObject({
    status: 403,
    caller: null,
  });
});

test("GitHub's refusals reach the log, and no credential does", async () => {
  const wrong = await signIn(roles, { clientSecret: 'hunter2' });
  const limited = await signIn(roles, {}, { isLimited: true });
  expect([wrong, limited]).toMatchObject([
    { status: 502, caller: null, log: expect.stringContaining('incorrect_client_credentials') },
    { status: 502, caller: null, log: expect.stringContaining('rate limit') },
  ]);
  expect(wrong.log + limited.log).not.toMatch(/hunter2|gho_token/);
});

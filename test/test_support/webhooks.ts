import { createHmac } from 'node:crypto';
import fc from 'fast-check';
import { valuesOf } from 'millwright/sdk';
import { startMaster, type TestMaster } from 'millwright/sdk/testing';
import { expect } from 'vitest';

export const SECRET = 'a secret for tests';
export const NO_COMMIT = '0'.repeat(40);

/** A commit id that is easy to read in a failure. */
export const sha = (digit: string | number): string => String(digit).repeat(40);

export const hmac = (body: string, secret = SECRET, algorithm = 'sha256'): string =>
  createHmac(algorithm, secret).update(body).digest('hex');

/** A commit as GitHub, GitLab and Gitea list it. */
export function listedCommit(digit: number, message = `Commit ${digit}`) {
  return {
    id: sha(digit),
    message,
    timestamp: '2026-01-02T03:04:05+01:00',
    url: `https://forge.example.org/lab/firmware/commit/${sha(digit)}`,
    author: { name: 'Developer', email: 'developer@example.org' },
    added: [`added-${digit}.c`],
    modified: ['main.c'],
    removed: [],
  };
}

/** All changes, oldest first, with their properties as plain values. */
export async function storedChanges(master: TestMaster) {
  const changes = await master.store.find('changes', { order: ['id'], limit: 10_000 });
  return changes.map((change) => ({ ...change, properties: valuesOf(change.properties) }));
}

type HeadersOf = (event: string, body: string, secret: string) => Record<string, string>;

/** A master with one hook, and a stand-in for the forge that calls it. */
export async function startForge(hook: object, path: string, headersOf: HeadersOf) {
  const master = await startMaster({ www: { changeHooks: [hook] } });
  const send = async (event: string, payload: unknown, { secret = SECRET, headers = {} } = {}) => {
    const body = typeof payload === 'string' ? payload : JSON.stringify(payload);
    const all = {
      'content-type': 'application/json',
      ...headersOf(event, body, secret),
      ...headers,
    };
    const response = await master.fetch(path, { method: 'POST', headers: all, body });
    return { status: response.status, text: await response.text() };
  };
  return { master, send, changes: () => storedChanges(master) };
}

type Forge = Awaited<ReturnType<typeof startForge>>;

/** What every forge's hook owes, given a payload that makes changes. */
export async function expectHookContract(
  { master, send, changes }: Forge,
  path: string,
  event: string,
  payload: object,
) {
  const body = JSON.stringify(payload);
  expect((await master.fetch(path, { method: 'POST', body })).status).toBe(401);
  expect((await send(event, payload, { secret: 'another' })).status).toBe(401);
  expect((await send(event, '{"cut', { secret: 'another' })).status).toBe(401);
  for (const malformed of ['', body.slice(0, -1), '[]', '{}', 'words']) {
    expect((await send(event, malformed)).status, malformed).toBe(400);
  }
  expect(await changes()).toEqual([]);
  const answers = await Promise.all([send(event, payload), send(event, payload)]);
  const count = (await changes()).length;
  expect(count).toBeGreaterThan(0);
  expect(answers.map(({ text }) => text).sort()).toEqual([
    `${count} change found`,
    `${count} change found (${count} stored already)`,
  ]);
  await master.restart();
  await send(event, payload);
  expect(await changes()).toHaveLength(count);
}

/** Whatever stands in place of any one field, the answer is 200 or 400, and a 400 stores nothing. */
export async function expectNoFieldBreaks({ master, send }: Forge, event: string, payload: object) {
  const pathsIn = (value: unknown): string[][] =>
    typeof value === 'object' && value !== null
      ? Object.entries(value).flatMap(([key, item]) => [
          [key],
          ...pathsIn(item).map((it) => [key, ...it]),
        ])
      : [];
  const odd = fc.oneof(
    fc.jsonValue({ maxDepth: 1 }),
    fc.constantFrom(undefined, null, 'a\nb', 'a\0b', 'x'.repeat(3000)),
  );
  const property = fc.asyncProperty(
    fc.constantFrom(...pathsIn(payload)),
    odd,
    async (path, value) => {
      const copy = JSON.parse(JSON.stringify(payload));
      path.slice(0, -1).reduce((parent, key) => parent[key], copy)[path.at(-1)] = value;
      const before = await master.store.count('changes');
      const { status } = await send(event, copy);
      expect([200, 400]).toContain(status);
      if (status === 400) expect(await master.store.count('changes')).toBe(before);
    },
  );
  await fc.assert(property, { numRuns: 30 });
}

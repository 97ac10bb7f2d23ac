import fc from 'fast-check';
import { Secrets } from 'millwright/sdk';
import { FakeClock, freePort, scratchFolder, startMaster } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import { writeSecrets } from '../../test/test_support/secret_files.ts';
import { HashiCorpVaultKvSecretProvider } from './mod.ts';
import { splitName } from './split_name.ts';
import { startVault } from './test_support/start_vault.ts';

const NAME = 'ci/deploy key|password';
const token = (value) => ({ type: 'VaultAuthenticatorToken', token: value });
const approle = (secretId) => ({ type: 'VaultAuthenticatorApprole', roleId: 'role', secretId });

async function start(options = {}) {
  const [vault, clock, dirname] = [await startVault(), new FakeClock(), scratchFolder()];
  writeSecrets(dirname, { 'secret-id': 'the-secret-id\n' });
  const given = { vaultServer: `${vault.url}/`, authenticator: token('root'), ...options };
  const secretsProviders = [
    HashiCorpVaultKvSecretProvider(given),
    { type: 'SecretInAFile', dirname },
  ];
  const master = await startMaster({ secretsProviders }, { clock, only: [Secrets] });
  return { vault, clock, secrets: await master.get(Secrets) };
}

async function throughRetries(clock, reading) {
  const outcome = reading.catch((error) => error.message);
  for (const delay of [0.5, 2]) {
    await clock.timerSet(delay);
    await clock.advance(delay);
  }
  return outcome;
}

test.each([{}, { apiVersion: 1, secretsMount: '/kv/' }])('reads with %j', async (options) => {
  const { vault, secrets } = await start({ namespace: 'lab', ...options });
  expect(await secrets.get(NAME)).toBe('from-vault');
  expect(await secrets.get('ci/deploy key|port')).toBe('22');
  expect(await secrets.get('ci/deploy key|a\\|b')).toBe('escaped');
  expect(vault.calls[0].headers).toMatchObject({ 'x-vault-namespace': 'lab' });
  for (const name of ['ci/deploy key|toString', 'other|password', 'deleted|password', 'plain']) {
    await expect(secrets.get(name)).rejects.toThrow(`there is no secret "${name}"`);
  }
});

test('refuses a name that would leave the mount, without a call', async () => {
  const { vault, secrets } = await start();
  await expect(secrets.get('../../auth/token/lookup-self|id')).rejects.toThrow('".."');
  await expect(secrets.get('a|b|c')).rejects.toThrow('several "|"');
  expect(vault.calls).toEqual([]);
});

test('logs in once with AppRole, and again when the token expires or is revoked', async () => {
  const authenticator = approle({ type: 'Secret', name: 'secret-id' });
  const { vault, clock, secrets } = await start({ authenticator });
  await Promise.all([secrets.get(NAME), secrets.get(NAME)]);
  await secrets.get(NAME);
  expect(vault.logins).toBe(1);
  await clock.advance(1200);
  await secrets.get(NAME);
  expect(vault.logins).toBe(2);
  vault.tokens.clear();
  expect(await secrets.get(NAME)).toBe('from-vault');
});

test.each([
  [token('wrong'), 'Vault answered 403: permission denied'],
  [token('two\nlines'), "Vault's token must be one word of ASCII characters"],
  [approle('wrong'), 'the AppRole login failed. Vault answered 400: invalid role or secret ID'],
])('says why %j is refused', async (authenticator, why) => {
  const { secrets } = await start({ authenticator });
  await expect(secrets.get(NAME)).rejects.toThrow(`cannot read the secret "${NAME}": ${why}`);
});

test('a token that is said to lie in the same Vault ends in a time-out', async () => {
  const { clock, secrets } = await start({ authenticator: token({ type: 'Secret', name: NAME }) });
  const outcome = expect(secrets.get(NAME)).rejects.toThrow('did not finish within 30 s');
  await clock.timerSet(30);
  await clock.advance(30);
  await outcome;
});

test('follows a standby node, and tries three times while Vault is sealed or away', async () => {
  const { vault, clock, secrets } = await start();
  const location = `${(await startVault()).url}/v1/secret/data/ci/deploy%20key`;
  vault.troubles.push([307, {}, { location }]);
  expect(await secrets.get(NAME)).toBe('from-vault');
  const sealed = [503, { errors: ['Vault is sealed'] }];
  vault.troubles.push(sealed, [412, { errors: [] }]);
  expect(await throughRetries(clock, secrets.get(NAME))).toBe('from-vault');
  vault.troubles.push(sealed, sealed, sealed);
  expect(await throughRetries(clock, secrets.get(NAME))).toMatch(/503: Vault is sealed$/);
  const away = await start({ vaultServer: `http://127.0.0.1:${await freePort()}` });
  expect(await throughRetries(away.clock, away.secrets.get(NAME))).toMatch(/cannot reach Vault/);
});

test('any parts survive being escaped and joined', () => {
  const part = fc.string({ unit: fc.constantFrom('a', '|', '\\', '/', '🔑') });
  fc.assert(
    fc.property(fc.array(part, { minLength: 1 }), (parts) => {
      const name = parts.map((it) => it.replace(/[|\\]/g, '\\$&')).join('|');
      expect(splitName(name, '|', '\\')).toEqual(parts);
    }),
  );
});

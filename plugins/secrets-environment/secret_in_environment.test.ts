import { Secrets } from 'millwright/sdk';
import { startMaster } from 'millwright/sdk/testing';
import { expect, onTestFinished, test, vi } from 'vitest';
import { SecretInEnvironment } from './mod.ts';

test('reads variables with the prefix, which no build or program inherits', async () => {
  onTestFinished(() => vi.unstubAllEnvs());
  vi.stubEnv('MILLWRIGHT_SECRET_DEPLOY_KEY', 'a-value-for-deploying');
  vi.stubEnv('MILLWRIGHT_SECRET_UNSET', '');
  const master = await startMaster({
    secretsProviders: [SecretInEnvironment()],
    workers: [{ type: 'LocalWorker', name: 'local' }],
    builders: [
      {
        name: 'test',
        workerNames: ['local'],
        steps: ['ShellCommand', 'MasterShellCommand'].map((type) => ({ type, command: 'env' })),
      },
    ],
  });
  const secrets = await master.get(Secrets);
  expect(await secrets.get('deploy-key')).toBe('a-value-for-deploying');
  for (const name of ['PATH', 'unset']) {
    await expect(secrets.get(name)).rejects.toThrow(`there is no secret "${name}"`);
  }
  const { steps } = await master.build('test');
  expect(steps.map(({ stdout }) => /^PATH=/m.test(stdout))).toEqual([true, true]);
  expect(JSON.stringify(steps)).not.toMatch(/MILLWRIGHT_SECRET|a-value-for/);
});

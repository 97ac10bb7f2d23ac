import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { startHttpReceiver } from '../../test/test_support/http_receiver.ts';
import { connectToMaster } from '../mod.ts';
import { scratchFolder } from '../testing/mod.ts';

test('the generated token goes to its own master alone, and MILLWRIGHT_TOKEN comes first', async () => {
  onTestFinished(() => vi.unstubAllEnvs());
  vi.stubEnv('MILLWRIGHT_TOKEN', '');
  const [local, other] = [await startHttpReceiver(), await startHttpReceiver()];
  const basedir = scratchFolder({ token: 'generated\n' });
  const control = async () => ({ url: `${local.url}/`, tokenFile: join(basedir, 'token') });
  const call = async (master) =>
    (await connectToMaster({ master, basedir }, { control })).fetch('');
  for (const master of [undefined, `${local.url}/`, `${other.url}/`]) await call(master);
  vi.stubEnv('MILLWRIGHT_TOKEN', 'chosen');
  await call(undefined);
  const tokensAt = ({ accepted }) => accepted.map(({ headers }) => headers.authorization);
  expect(tokensAt(local)).toEqual(['Bearer generated', 'Bearer generated', 'Bearer chosen']);
  expect(tokensAt(other)).toEqual([undefined]);
});

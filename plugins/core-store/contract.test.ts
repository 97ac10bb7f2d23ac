import { StoreUnavailable } from 'millwright/sdk';
import { configErrors, freePort, startMaster } from 'millwright/sdk/testing';
import { describe, expect, test } from 'vitest';
import { startDatabaseRelay } from '../../test/test_support/database_relay.ts';
import { databaseServer, PASSWORD } from '../../test/test_support/database_servers.ts';
import { storeContract } from './test_support/store_contract.ts';

const open = (url, name = 'one') => startMaster({ name, db: { url } }, { only: [] });
const addChange = ({ store }) => store.write((tx) => tx.addChanges([{ author: 'developer' }]));

describe('sqlite', () => storeContract(async () => 'sqlite:state.sqlite'));

describe.each(['postgresql', 'mariadb'] as const)('%s', (kind) => {
  const server = databaseServer(kind);
  storeContract(server.newDatabase);

  test('a commit that gets no answer is reported as what it was', async (context) => {
    const relay = await startDatabaseRelay(await server.newDatabase(context));
    const master = await open(relay.url);
    await addChange(master);
    relay.atNextCommit('lose its answer');
    await addChange(master);
    expect([relay.isArmed, await master.store.count('changes')]).toEqual([false, 2]);
    relay.atNextCommit('lose it');
    await expect(addChange(master)).rejects.toThrow(StoreUnavailable);
    if (kind === 'postgresql') await expect.poll(master.store.outage).toBeUndefined();
    await addChange(master);
    expect(await master.store.count('changes')).toBe(3);
  });

  test('a crash of the server loses no write, and reads wait for its return', async (context) => {
    const master = await open(await server.newDatabase(context));
    const writers = Array.from({ length: 4 }, async () => {
      let acknowledged = 0;
      while (await addChange(master).catch(() => false)) acknowledged++;
      return acknowledged;
    });
    await master.until(async () => (await master.store.count('changes')) > 20);
    await server.crash();
    const counting = master.store.count('changes');
    await server.start();
    await counting;
    // A writer whose commit was in doubt may have gone on.
    await server.crash();
    await server.start();
    await master.stop();
    const acknowledged = (await Promise.all(writers)).reduce((a, b) => a + b);
    await master.restart();
    expect(await master.store.count('changes')).toBe(acknowledged);
    expect(master.log.join()).not.toContain(PASSWORD);
  });

  test('a master that may not share the database is refused', async (context) => {
    const url = await server.newDatabase(context);
    const first = await open(url);
    await expect(open(url, kind === 'mariadb' ? 'two' : 'one')).rejects.toThrow(
      kind === 'mariadb' ? /ci@127.*MariaDB serves only one/ : 'a master named "one" is using',
    );
    await addChange(first);
  });

  test('no error shows the password', async () => {
    const place = `127.0.0.1:${await freePort()}/ci`;
    await expect(open(`${kind}://ci:${PASSWORD}@${place}?password=${PASSWORD}`)).rejects.toThrow(
      new RegExp(`^cannot open the database ${kind}://ci@${place}: connect ECONNREFUSED [\\d.:]+$`),
    );
    for (const password of [`1/${PASSWORD}`, `#${PASSWORD}`, `x?${PASSWORD}`]) {
      const errors = await configErrors({ db: { url: `${kind}://ci:${password}@${place}` } });
      expect(errors).toEqual([expect.stringMatching(/^db\.url: .*Percent-encode/)]);
      expect(errors[0]).not.toContain(PASSWORD);
    }
  });
});

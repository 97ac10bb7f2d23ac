import { readdirSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { Changes, defineMailParser, StoreUnavailable, z } from 'millwright/sdk';
import { FakeClock, scratchFolder, startMaster, writeFiles } from 'millwright/sdk/testing';
import { expect, test, vi } from 'vitest';
import { storedChanges } from '../../test/test_support/webhooks.ts';
import {
  BzrLaunchpadEmailMaildirSource,
  MaildirSource,
  SVNCommitEmailMaildirSource,
  SVNMail,
} from './mod.ts';
import { FORMATS, mail, svnMail } from './test_support/mails.ts';

async function start(source, mails = {}, clock = undefined) {
  const basedir = scratchFolder({ 'mail/new/.keep': '' });
  const maildir = join(basedir, 'mail');
  writeFiles(join(maildir, 'new'), mails);
  const master = await startMaster({ changeSources: [source] }, { basedir, clock });
  const list = (folder) => readdirSync(join(maildir, folder)).filter((it) => it !== '.keep');
  const deliver = (name, text) => {
    writeFiles(maildir, { [`tmp/${name}`]: text });
    renameSync(join(maildir, 'tmp', name), join(maildir, 'new', name));
  };
  return { master, list, deliver, emptied: () => expect.poll(() => list('new')).toEqual([]) };
}

test('sets bad mail aside, reads the next, and takes a second copy once', async () => {
  const { master, list, deliver, emptied } = await start(
    SVNCommitEmailMaildirSource({ maildir: 'mail', maxSize: 2000, pollInterval: 3600 }),
    {
      1: svnMail('First'),
      2: mail('Hello'),
      3: Buffer.from([0, 255, 1]),
      4: mail('New Revision: 43\n'),
      5: svnMail('x'.repeat(2000)),
      6: `Received: by another.example.org\n${svnMail('First')}`,
    },
  );
  await emptied();
  deliver('7', svnMail('Second'));
  await emptied();
  expect(await storedChanges(master)).toMatchObject([
    { comments: 'First' },
    { comments: 'Second' },
  ]);
  expect(list('rejected')).toEqual(['2', '3', '4', '5']);
  expect(list('cur')).toEqual(['1:2,S', '6:2,S', '7:2,S']);
  expect(master.log.join('\n')).toMatch(/rejected\/4 aside: revision 43 lists no files/);
});

test('a mail stays until its changes are stored', async () => {
  const clock = new FakeClock();
  const { master, list, deliver, emptied } = await start(
    SVNCommitEmailMaildirSource({ maildir: 'mail' }),
    {},
    clock,
  );
  await clock.timerSet(10);
  vi.spyOn(await master.get(Changes), 'add').mockRejectedValueOnce(
    new StoreUnavailable('the disk is full'),
  );
  deliver('1', svnMail('First'));
  await master.until(() => master.log.some((line) => line.includes('the disk is full')));
  expect(list('new')).toEqual(['1']);
  await clock.advance(1);
  await emptied();
  expect(await storedChanges(master)).toHaveLength(1);
});

test("applies its options, and uses anyone's parser", async () => {
  const ReleaseMail = defineMailParser({
    type: 'ReleaseMail',
    options: z.object({ word: z.string() }),
    parse: ({ subject }, { word }) =>
      subject === word ? [{ author: 'releases', files: ['src/v.h', 'srcs/b'] }] : undefined,
  });
  const given = {
    branch: 'trunk',
    category: 'mail',
    repository: 'svn://example.org/a',
    project: 'a',
    properties: { way: 'mail' },
  };
  const source = MaildirSource({
    maildir: 'mail',
    prefix: 'src',
    parsers: [SVNMail(), ReleaseMail({ word: 'Größe' })],
    ...given,
  });
  const { master, emptied } = await start(source, {
    1: svnMail('Inside'),
    2: svnMail('Outside').replaceAll('src/', 'docs/'),
    3: mail('', { Subject: '=?iso-8859-1?q?Gr=F6=DFe?=' }),
  });
  await emptied();
  expect(await storedChanges(master)).toMatchObject([
    { ...given, files: ['a.c'] },
    { author: 'releases', files: ['v.h'] },
  ]);
});

test("maps Launchpad's branches", async () => {
  const text = FORMATS.launchpad('Fix', ['a.c']);
  const source = BzrLaunchpadEmailMaildirSource({
    maildir: 'mail',
    branchMap: { 'lp:~lab/firmware/trunk': 'trunk' },
    defaultBranch: 'other',
  });
  const { master, emptied } = await start(source, {
    1: text,
    2: text.replace('/trunk]', '/next]'),
  });
  await emptied();
  expect(await storedChanges(master)).toMatchObject([{ branch: 'trunk' }, { branch: 'other' }]);
});

test('reports a maildir that is missing, and finds it later', async () => {
  const clock = new FakeClock();
  const { master } = await start(SVNCommitEmailMaildirSource({ maildir: 'later' }), {}, clock);
  await master.until(() =>
    master.log.some((line) => line.includes('later/new: there is no such folder')),
  );
  writeFiles(master.basedir, { 'later/new/1': svnMail('First') });
  await clock.advance(1);
  await master.until(async () => (await storedChanges(master)).length === 1);
});

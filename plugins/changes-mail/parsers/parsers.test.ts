import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { UserError } from 'millwright/sdk';
import { expect, test } from 'vitest';
import { AUTHOR, gitRepository } from '../../../test/test_support/repositories.ts';
import { readMail } from '../read_mail.ts';
import { FORMATS, mail, svnMail } from '../test_support/mails.ts';
import * as parsers from './mod.ts';

/** What each parser that knows the format makes of a mail. */
async function readings(raw) {
  const decoded = await readMail(Buffer.from(raw));
  return Object.values(parsers)
    .map(({ definition: { behaviour, options } }) => behaviour.parse(decoded, options.parse({})))
    .filter((changes) => changes !== undefined);
}

const WHEN = Date.parse('2026-01-02T02:04:05Z') / 1000;
const name = fc.stringMatching(/^[a-zé文_.-]{1,8}$/);
const message = fc
  .array(fc.stringMatching(/^([a-zé文:|][a-z :|]{0,10}[a-z])?$/), { maxLength: 5 })
  .map((lines) => lines.join('\n').trim());

test.for(Object.keys(FORMATS))(
  '%s: one parser gives any message and files back',
  async (format) => {
    const property = fc.asyncProperty(
      message,
      fc.uniqueArray(name, { minLength: 1 }),
      fc.boolean(),
      async (comments, names, hasCrlf) => {
        const text = FORMATS[format](comments, names);
        const files = names.map((it) => `src/${it}`);
        expect(await readings(hasCrlf ? text.replaceAll('\n', '\r\n') : text)).toMatchObject([
          [{ author: 'developer', when: WHEN, comments, files }],
        ]);
      },
    );
    await fc.assert(property, { numRuns: 25 });
  },
);

test('a mail with lines lost or cut is read or refused, and never crashes a parser', async () => {
  const damaged = fc
    .constantFrom(...Object.values(FORMATS).map((format) => format('Fix', ['a.c']).split('\n')))
    .chain((lines) => fc.subarray(lines, { minLength: lines.length - 3 }));
  await fc.assert(
    fc.asyncProperty(damaged, fc.nat(200), async (lines, cut) => {
      await readings(lines.join('\n').slice(0, -1 - cut)).catch((error) =>
        expect(error).toBeInstanceOf(UserError),
      );
    }),
    { numRuns: 200 },
  );
});

test.for([
  ['commit-email.pl', { revision: '42', files: ['src/a b.c'] }],
  ['syncmail', { branch: 'STABLE', revision: '2026-01-02 02:04:05' }],
  ['freshcvs', { files: ['src/a b.c'] }],
  ['bonsai', { branch: 'STABLE' }],
  ['cvs 1.11', { repository: '/cvs', files: ['src/a b.c'] }],
  ['cvs 1.12', { branch: 'STABLE', project: 'firmware', files: ['src/a b.c'] }],
  ['launchpad', { revision: '42', branch: 'lp:~lab/firmware/trunk' }],
  [
    'multimail',
    { revision: 'a'.repeat(40), branch: 'main', project: 'firmware', files: ['src/a b.c'] },
  ],
])('%s: its own fields', async ([format, wanted]) => {
  expect(await readings(FORMATS[format]('Fix', ['a b.c']))).toMatchObject([[wanted]]);
});

test('a Subversion message may look like a list of files', async () => {
  const comments = 'Tidy up\n\nAdded:\n   a feature\n\nRemoved: a bug';
  for (const format of ['mailer.py', 'commit-email.pl']) {
    expect(await readings(FORMATS[format](comments, ['a.c']))).toMatchObject([
      [{ comments, files: ['src/a.c'] }],
    ]);
  }
});

test('a Subversion message ends before a diff of properties alone', async () => {
  const text = FORMATS['commit-email.pl']('Fix', ['a.c']).replace('Modified: src', 'Index: src');
  expect(await readings(text)).toMatchObject([[{ comments: 'Fix' }]]);
});

test('character sets, transfer encodings and MIME parts read as a plain mail does', async () => {
  const plain = svnMail('Исправлено');
  const body = plain.slice(plain.indexOf('\n\n') + 2);
  const koi8 = iconv.encode(body, 'koi8-r').toString('base64');
  const quoted = [...iconv.encode(body, 'windows-1251')]
    .map((byte) => `=${byte.toString(16).padStart(2, '0')}`)
    .join('');
  const forms = [
    `\ufeff${plain}`,
    Buffer.from(`\ufeff${plain}`, 'utf16le'),
    `From developer@example.org Fri Jan  2 03:04:05 2026\n${plain}`,
    mail(koi8, {
      'Content-Type': 'text/plain; charset=koi8-r',
      'Content-Transfer-Encoding': 'base64',
    }),
    mail(quoted, {
      'Content-Type': 'text/plain; charset=windows-1251',
      'Content-Transfer-Encoding': 'quoted-printable',
    }),
    mail(`--b\n${plain}\n--b\nContent-Type: text/html\n\n<p>Other</p>\n--b--\n`, {
      'Content-Type': 'multipart/alternative; boundary=b',
    }),
  ];
  expect(await readings(plain)).toMatchObject([[{ comments: 'Исправлено' }]]);
  for (const form of forms) expect(await readings(form)).toEqual(await readings(plain));
});

test("reads what git's own post-receive-email writes", async (context) => {
  const shipped = '/usr/share/git-core/contrib/hooks/post-receive-email';
  if (!existsSync(shipped)) context.skip('this git comes without post-receive-email');
  const work = gitRepository();
  work.run('config', 'hooks.mailinglist', 'commits@example.org');
  const changesOf = async (...update) => {
    // Given an update as arguments, the script prints its mail and sends nothing.
    const env = { PATH: process.env.PATH, PAGER: 'cat', ...work.env };
    const [changes] = await readings(
      execFileSync('sh', [shipped, ...update], { cwd: work.path, env }),
    );
    return changes;
  };
  const none = '0'.repeat(40);
  const first = work.commit({ 'src/old.c': 'text' });
  const second = work.commit({ 'ü b.c': '1' }, { message: 'Größe\n\ncommit this' });
  const third = work.commit({ 'src/old.c': null, 'src/new.c': 'text' });
  expect(await changesOf('refs/heads/main', first, third)).toMatchObject([
    { revision: second, author: AUTHOR, comments: 'Größe\n\ncommit this', branch: 'main' },
    { revision: third, files: ['src/old.c', 'src/new.c', 'ü b.c'] },
  ]);
  expect(await changesOf('refs/heads/main', none, third)).toMatchObject([{ revision: third }]);
  expect(await changesOf('refs/heads/main', third, first)).toMatchObject([{ revision: first }]);
  expect(await changesOf('refs/heads/gone', third, none)).toEqual([]);
  work.run('tag', '--annotate', '--message=Release', 'v1');
  expect(await changesOf('refs/tags/v1', none, work.run('rev-parse', 'v1'))).toMatchObject([
    { revision: third, branch: 'v1', category: 'tag' },
  ]);
  work.run('config', 'hooks.showrev', 'git show -C %s; echo');
  expect(await changesOf('refs/heads/main', first, third)).toMatchObject([
    { files: ['ü b.c'] },
    { files: ['src/old.c', 'src/new.c'] },
  ]);
});

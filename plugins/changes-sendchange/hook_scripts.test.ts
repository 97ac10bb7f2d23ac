import { chmodSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Http } from 'millwright/sdk';
import {
  requireProgram,
  scratchFolder,
  startMaster,
  TEST_TOKEN,
  writeFiles,
} from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import { KERNEL, kernel, Launched } from '../../test/test_support/processes.ts';
import {
  AUTHOR,
  bzrRepository,
  gitRepository,
  hgRepository,
  svnRepository,
} from '../../test/test_support/repositories.ts';
import { storedChanges } from '../../test/test_support/webhooks.ts';

const MESSAGE = 'Größe "quoted" $(word)\n\nSecond paragraph';
const shipped = (name) => readFileSync(new URL(`hooks/${name}`, import.meta.url), 'utf8');

/** Starts a master, and puts a script with its settings at a path. */
async function install(script, path) {
  const master = await startMaster({ www: { changeHooks: [{ type: 'BaseHook' }] } });
  const folder = scratchFolder();
  writeFiles(folder, {
    kernel: `#!/bin/sh\necho >> '${folder}/calls'\nexec '${process.execPath}' '${KERNEL}' "$@"\n`,
  });
  const settings = [
    `MILLWRIGHT_MASTER=${(await master.get(Http)).localUrl}`,
    `MILLWRIGHT_TOKEN=${TEST_TOKEN}`,
    `KERNEL='${folder}/kernel'`,
    'REPOSITORY=https://example.org/firmware',
  ];
  writeFiles('/', {
    [path]: script,
    [join(dirname(path), 'millwright.conf')]: settings.join('\n'),
  });
  for (const file of [path, join(folder, 'kernel')]) chmodSync(file, 0o755);
  return {
    changes: () => storedChanges(master),
    calls: () => readFileSync(join(folder, 'calls')).length,
  };
}

/** The master shares this process, so a tool whose hook calls it must not block. */
async function run({ path, env }, program, args, stdin) {
  const tool = new Launched(program, args, { cwd: path, env, stdin });
  expect(await tool.ended, tool.output).toBe(0);
}

test('git: commits, merges, new branches, tags, rewinds and deletions', async () => {
  const [work, server] = [gitRepository(), scratchFolder()];
  work.run('init', '--quiet', '--bare', server);
  const first = work.commit({ 'a.c': '1' });
  work.run('push', '--quiet', server, 'main', 'main:doomed');
  const second = work.commit({ 'a.c': '2', 'dir/ü b.c': '1' }, { message: MESSAGE });
  work.run('push', '--quiet', server, 'main:rewound');
  work.run('checkout', '--quiet', '-b', 'side', first);
  const side = work.commit({ 'side.c': '1' });
  work.run('checkout', '--quiet', 'main');
  work.run('merge', '--quiet', '--no-edit', 'side');
  const empty = work.commit({});
  work.run('tag', '--annotate', '--message=Release', 'v1');
  const { stdout: script } = await kernel(['sendchange', '--print-hook', 'git']);
  const { changes } = await install(script, join(server, 'hooks/post-receive'));
  await run(work, 'git', ['push', server, 'main', 'side', 'v1', ':doomed', `+${first}:rewound`]);
  const byBranch = {};
  for (const change of await changes())
    byBranch[change.branch] = [...(byBranch[change.branch] ?? []), change];
  expect(Object.keys(byBranch).sort()).toEqual(['main', 'rewound', 'side', 'v1']);
  expect(byBranch).toMatchObject({
    main: [
      {
        revision: second,
        author: AUTHOR,
        comments: MESSAGE,
        files: ['a.c', 'dir/ü b.c'],
        repository: 'https://example.org/firmware',
      },
      { revision: side },
      { files: ['side.c'] },
      { revision: empty, files: [] },
    ],
    side: [{ revision: side }],
    rewound: [{ revision: first, files: ['a.c'] }],
    v1: [{ revision: empty, category: 'tag' }],
  });
});

test('git: a large push is one call', async () => {
  const [work, server] = [gitRepository(), scratchFolder()];
  work.run('init', '--quiet', '--bare', server);
  const first = work.commit({ 'a.c': '1' });
  work.run('push', '--quiet', server, 'main');
  const messages = Array.from({ length: 1000 }, (_, index) => `Commit ${index}`);
  const commits = messages.map(
    (it) =>
      `commit refs/heads/large\ncommitter ${AUTHOR} 1700000000 +0000\ndata ${it.length}\n${it}\n`,
  );
  await run(
    work,
    'git',
    ['fast-import', '--quiet'],
    `reset refs/heads/large\nfrom ${first}\n${commits.join('')}`,
  );
  const { changes, calls } = await install(
    shipped('git_post_receive.sh'),
    join(server, 'hooks/post-receive'),
  );
  await run(work, 'git', ['push', server, 'large:main']);
  expect((await changes()).map(({ comments }) => comments)).toEqual(messages);
  expect(calls()).toBe(1);
});

test('Mercurial', async (context) => {
  requireProgram(context, 'hg', 'mercurial');
  const [work, server] = [hgRepository(), hgRepository()];
  const first = work.commit({ 'a.c': '1', 'dir/ü b.c': '1' }, { message: MESSAGE });
  const second = work.commit({ 'a.c': '2' });
  work.run('commit', '--close-branch', '--user', AUTHOR, '--message', 'Close');
  writeFiles(server.path, {
    '.hg/hgrc': '[hooks]\nchangegroup.millwright = .hg/millwright-hook\n',
  });
  const { changes, calls } = await install(
    shipped('hg_changegroup.sh'),
    join(server.path, '.hg/millwright-hook'),
  );
  await run(work, 'hg', ['push', server.url]);
  expect(await changes()).toMatchObject([
    {
      revision: first,
      author: AUTHOR,
      branch: 'default',
      comments: MESSAGE,
      files: ['a.c', 'dir/ü b.c'],
    },
    { revision: second, files: ['a.c'] },
  ]);
  expect(calls()).toBe(1);
});

test('Subversion', async (context) => {
  requireProgram(context, 'svn', 'subversion');
  const work = svnRepository();
  work.commit({ 'trunk/a.c': '1', 'branches/stable/a.c': '1', 'branches/doomed/a.c': '1' });
  const { changes } = await install(
    shipped('svn_post_commit.sh'),
    join(work.store, 'hooks/post-commit'),
  );
  writeFiles(work.path, { 'trunk/ü b.c': '1', 'branches/stable/a.c': '2' });
  work.run('add', 'trunk/ü b.c');
  work.run('delete', 'branches/doomed');
  await run(work, 'svn', ['commit', '--username', 'developer', '--message', MESSAGE]);
  const when = Math.floor(Date.parse(work.run('propget', '--revprop', '-r2', 'svn:date')) / 1000);
  expect(await changes()).toMatchObject([
    {
      revision: '2',
      author: 'developer',
      branch: 'branches/stable',
      comments: MESSAGE,
      files: ['a.c'],
      when,
    },
    { revision: '2', branch: 'trunk', files: ['ü b.c'] },
  ]);
});

test('Bazaar', async (context) => {
  requireProgram(context, 'brz', 'brz');
  const [work, server, plugins] = [bzrRepository(), bzrRepository(), scratchFolder()];
  work.commit({ 'a.c': '1' });
  work.run('push', '--quiet', server.url);
  work.commit({ 'ü b.c': '1' }, { message: MESSAGE });
  work.commit({ 'a.c': null });
  writeFiles(server.path, {
    '.bzr/branch/branch.conf': 'millwright = on\nmillwright_branch = trunk\n',
  });
  const { changes, calls } = await install(
    shipped('bzr_plugin.py'),
    join(plugins, 'millwright.py'),
  );
  await run({ ...work, env: { ...work.env, BRZ_PLUGIN_PATH: `${plugins}:-site` } }, 'brz', [
    'push',
    server.url,
  ]);
  expect(await changes()).toMatchObject([
    { revision: '2', author: AUTHOR, branch: 'trunk', comments: MESSAGE, files: ['ü b.c'] },
    { revision: '3', files: ['a.c'] },
  ]);
  expect(calls()).toBe(1);
});

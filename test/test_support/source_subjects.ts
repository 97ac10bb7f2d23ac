import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { type SourceSubject, writeFiles } from 'millwright/sdk/testing';
import {
  bzrRepository,
  cvsRepository,
  darcsRepository,
  gitRepository,
  hgRepository,
  type ScratchRepository,
  svnRepository,
} from './repositories.ts';

function basics({ url, env, commit }: ScratchRepository) {
  return { options: { repoUrl: url, env }, store: url, commit };
}

/** Each source step that has a real tool to run, for `sourceStepContract` with any worker. */
export const sourceSubjects = {
  git: {
    type: 'Git',
    program: ['git', 'git'],
    metadata: '.git',
    methods: ['clean', 'fresh', 'clobber', 'copy'],
    ignoreFiles: { '.gitignore': '*.o\n' },
    unknownRevision: 'f'.repeat(40),
    leaveLock: (tree) => writeFiles(tree, { '.git/index.lock': '' }),
    createRepository() {
      const repository = gitRepository();
      return {
        ...basics(repository),
        options: { ...basics(repository).options, branch: 'main' },
        branch() {
          repository.run('checkout', '-b', 'topic');
          return 'topic';
        },
      };
    },
  },
  svn: {
    type: 'SVN',
    program: ['svn', 'subversion'],
    metadata: '.svn',
    methods: ['clean', 'fresh', 'clobber', 'copy', 'export'],
    unknownRevision: '999',
    async leaveLock(tree) {
      const { default: sqlite3 } = await import('sqlite3');
      const database = new sqlite3.Database(join(tree, '.svn/wc.db'));
      await promisify(database.exec).call(database, "insert into wc_lock values (1, '', -1)");
      await promisify(database.close).call(database);
    },
    createRepository() {
      const repository = svnRepository();
      let folder = 'trunk';
      return {
        options: { ...basics(repository).options, branch: 'trunk' },
        store: repository.store,
        commit: (edits) =>
          repository.commit(
            Object.fromEntries(Object.entries(edits).map(([at, it]) => [`${folder}/${at}`, it])),
          ),
        branch() {
          folder = 'branches/two words';
          repository.run('update');
          repository.run('copy', '--parents', 'trunk', folder);
          return folder;
        },
      };
    },
  },
  hg: {
    type: 'Mercurial',
    program: ['hg', 'mercurial'],
    metadata: '.hg',
    methods: ['clean', 'fresh', 'clobber', 'copy'],
    ignoreFiles: { '.hgignore': 'glob:*.o\n' },
    unknownRevision: 'e'.repeat(40),
    leaveLock: (tree) => symlinkSync('another-host:1', join(tree, '.hg/wlock')),
    createRepository() {
      const repository = hgRepository();
      return {
        ...basics(repository),
        branch() {
          repository.run('branch', "it's (a) topic");
          return "it's (a) topic";
        },
      };
    },
  },
  bzr: {
    type: 'Bzr',
    program: ['brz', 'brz'],
    metadata: '.bzr',
    methods: ['clean', 'fresh', 'clobber', 'copy', 'export'],
    unknownRevision: '999',
    leaveLock: (tree) => writeFiles(tree, { '.bzr/checkout/lock/held/info': 'pid: 1\n' }),
    createRepository: () => basics(bzrRepository()),
  },
  darcs: {
    type: 'Darcs',
    program: ['darcs', 'darcs'],
    metadata: '_darcs',
    methods: ['clean', 'fresh', 'clobber', 'copy'],
    unknownRevision: 'f'.repeat(40),
    leaveLock: (tree) => writeFiles(tree, { '_darcs/lock': '' }),
    createRepository: () => basics(darcsRepository()),
  },
  cvs: {
    type: 'CVS',
    program: ['cvs', 'cvs'],
    metadata: 'CVS',
    methods: ['clean', 'fresh', 'clobber', 'copy', 'export'],
    ignoreFiles: { '.cvsignore': '*.o\n' },
    unknownRevision: 'no such time',
    revisionsAreTimes: true,
    createRepository() {
      const repository = cvsRepository();
      return {
        ...basics(repository),
        options: { cvsRoot: repository.url, cvsModule: 'project', env: repository.env },
        branch() {
          repository.run('tag', '-b', 'topic');
          repository.run('update', '-r', 'topic');
          return 'topic';
        },
      };
    },
  },
} satisfies Record<string, SourceSubject>;

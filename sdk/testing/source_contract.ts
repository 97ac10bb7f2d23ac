import { existsSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, type TestContext, test } from 'vitest';
import { type ComponentSpec, FAILURE, type SourceMethod } from '../mod.ts';
import { requireProgram } from './scratch.ts';
import { type BenchWorker, SourceBench } from './source_bench.ts';

/** A real repository for the contract to fill. */
export interface ContractRepository {
  /** Options that point the step at it. */
  readonly options: Readonly<Record<string, unknown>>;
  /** The folder without which it cannot be reached. */
  readonly store: string;
  /** Commits files, of which null ones are deleted, and returns the revision. */
  commit(edits: Readonly<Record<string, string | null>>): string;
  /** Makes later commits go to a new branch, and returns its name. */
  branch?(): string;
}

/** A type of source step, as the contract needs to know it. */
export interface SourceSubject {
  readonly type: string;
  /** The folder of its plugin, unless that is bundled. */
  readonly plugins?: readonly string[];
  /** The tool, and the Debian package that has it. */
  readonly program: readonly [name: string, debianPackage: string];
  readonly metadata: string;
  readonly methods: readonly SourceMethod[];
  /** Files to commit so that `*.o` is ignored, unless the tool ignores that anyway. */
  readonly ignoreFiles?: Readonly<Record<string, string>>;
  /** A well-formed revision that no repository has. */
  readonly unknownRevision: string;
  /** Whether `got_revision` is a time, when the build names no revision. */
  readonly revisionsAreTimes?: boolean;
  /** Leaves the checkout as a killed tool would. */
  leaveLock?(tree: string): void | Promise<void>;
  createRepository(): ContractRepository;
}

const BINARY_DIFF = `diff --git a/logo.o b/logo.o
new file mode 100644
index 0000000000000000000000000000000000000000..8352675d67aed6625ece79af41c27fdb4ee2e867
GIT binary patch
literal 3
KcmZQzWC8#H2LJ>B

literal 0
HcmV?d00001

diff --git a/main.c b/main.c
--- a/main.c
+++ b/main.c
@@ -1 +1 @@
-one
+patched
`;

const PLAIN_DIFF = `--- lib.c
+++ lib.c
@@ -1 +1 @@
-library
+patched
--- /dev/null
+++ new.c
@@ -0,0 +1 @@
+new
`;

/**
 * Declares the tests that every source step passes, against its real tool.
 *
 * @example
 * sourceStepContract({ ...fossil, type: 'Fossil', createRepository });
 */
export function sourceStepContract(subject: SourceSubject, worker?: BenchWorker): void {
  async function setUp(context: TestContext) {
    requireProgram(context, ...subject.program);
    const repository = subject.createRepository();
    const files = { 'main.c': 'one\n', 'sub dir/lib.c': 'library\n', ...subject.ignoreFiles };
    const first = repository.commit(files);
    const bench = await SourceBench.start({ worker, plugins: subject.plugins });
    const step = (options: object = {}): ComponentSpec => ({
      type: subject.type,
      logEnviron: false,
      ...repository.options,
      ...options,
    });
    const strays = () => bench.files(subject.metadata).filter((path) => !(path in files));
    return { repository, first, bench, step, strays };
  }

  describe(`${subject.type} as a source step`, { timeout: 240_000 }, () => {
    test('follows revisions and branches, and keeps what builds made', async (context) => {
      const { repository, first, bench, step, strays } = await setUp(context);
      const second = repository.commit({ 'main.c': 'two\n', 'sub dir/lib.c': null, 'b.c': 'b\n' });

      const old = await bench.succeeds(step(), { revision: first });
      expect([old.properties.got_revision, bench.read('main.c')]).toEqual([first, 'one\n']);

      bench.write({ 'main.c': 'scribbled\n', product: '' });
      const latest = await bench.succeeds(step({ alwaysUseLatest: true }), { revision: first });
      if (!subject.revisionsAreTimes) expect(latest.properties.got_revision).toBe(second);
      expect([bench.read('main.c'), bench.read('sub dir/lib.c')]).toEqual(['two\n', null]);
      expect(strays()).toEqual(['b.c', 'product']);

      const unknown = await bench.build(step(), { revision: subject.unknownRevision });
      expect([unknown.result, unknown.properties.got_revision]).toEqual([FAILURE, undefined]);

      await subject.leaveLock?.(bench.tree);
      const back = await bench.succeeds(step(), { revision: first });
      expect([back.properties.got_revision, bench.read('main.c')]).toEqual([first, 'one\n']);
      expect(strays()).toEqual(['product']);

      const branch = repository.branch?.();
      if (branch === undefined) return;
      const revision = repository.commit({ 'main.c': 'branched\n' });
      await bench.succeeds(step(), { branch, revision });
      expect(bench.read('main.c')).toBe('branched\n');
      await bench.succeeds(step());
      expect(bench.read('main.c')).toBe('two\n');
    });

    test('applies a patch to its own build alone, and cleans by each method', async (context) => {
      const { bench, step, strays } = await setUp(context);
      requireProgram(context, 'patch', 'patch');
      const binary = { body: Buffer.from(BINARY_DIFF), level: 1 };
      const patched = await bench.succeeds(step(), { patch: binary });
      expect([bench.read('main.c'), bench.read('logo.o')]).toEqual(['patched\n', '\0\x01\x02']);
      expect(patched.steps[0]?.logs.patch).toBe(BINARY_DIFF);

      const plain = { body: Buffer.from(PLAIN_DIFF), level: 0, subdir: 'sub dir' };
      await bench.succeeds(step(), { patch: plain });
      expect([bench.read('main.c'), bench.read('sub dir/lib.c')]).toEqual(['one\n', 'patched\n']);
      expect(strays()).toEqual(['sub dir/new.c']);

      await bench.succeeds(step());
      expect([bench.read('sub dir/lib.c'), strays()]).toEqual(['library\n', []]);

      for (const method of subject.methods) {
        bench.write({ 'main.c': 'scribbled\n', 'main.o': '', 'out/naïve product': '' });
        await bench.succeeds(step({ mode: 'full', method }));
        const left = method === 'clean' ? ['main.o'] : [];
        expect([method, bench.read('main.c'), strays()]).toEqual([method, 'one\n', left]);
        expect(existsSync(join(bench.tree, subject.metadata))).toBe(method !== 'export');
      }
    });

    test('retries, starts over when it must, and takes nothing for an option', async (context) => {
      const { repository, bench, step, strays } = await setUp(context);
      for (const stamp of [{ branch: '--help' }, { revision: '-r1' }]) {
        const [refused] = (await bench.build(step(), stamp)).steps;
        expect([refused?.result, existsSync(bench.tree)]).toEqual([FAILURE, false]);
        expect(refused?.summary).toContain('must not begin with "-"');
      }

      renameSync(repository.store, `${repository.store}.away`);
      const down = await bench.build(step({ retry: [0, 1] }));
      renameSync(`${repository.store}.away`, repository.store);
      expect(down.result).toBe(FAILURE);
      expect(down.steps[0]?.headers.match(/Trying again/g)).toHaveLength(1);

      rmSync(bench.tree, { recursive: true, force: true });
      bench.write({ [`${subject.metadata}/half-made`]: '', 'main.c': 'half\n', junk: '' });
      await bench.succeeds(step());
      expect([bench.read('main.c'), strays()]).toEqual(['one\n', []]);

      const other = subject.createRepository();
      other.commit({ 'other.c': 'other\n' });
      await bench.succeeds(step(other.options));
      expect(bench.files(subject.metadata)).toEqual(['other.c']);
    });
  });
}

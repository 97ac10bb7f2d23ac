import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import {
  type ComponentSpec,
  defineStep,
  type NewSourceStamp,
  SUCCESS,
  success,
  z,
} from '../mod.ts';
import type { BuildReport } from './build_report.ts';
import { writeFiles } from './scratch.ts';
import {
  startMaster,
  type TestConfig,
  type TestMaster,
  type TestMasterOptions,
} from './start_master.ts';

/** A worker on the test's own machine, whose files the test can read. */
export interface BenchWorker {
  readonly spec: ComponentSpec & { readonly name: string };
  /** Starts its process, if the master does not. */
  connect?(master: TestMaster): Promise<void>;
}

/** The worker that a bench has unless it is given another. */
const LOCAL_WORKER: BenchWorker = { spec: { type: 'LocalWorker', name: 'local' } };

/** A real master and worker with one builder, whose source step may differ from build to build. */
export class SourceBench {
  readonly master: TestMaster;
  readonly #config: TestConfig;
  readonly #workerName: string;
  #tree = '';

  readonly #findTree = defineStep({
    type: 'FindTree',
    options: z.object({}),
    defaults: { alwaysRun: true },
    run: async (step) => {
      this.#tree = step.path();
      return success();
    },
  });

  private constructor(master: TestMaster, config: TestConfig, workerName: string) {
    this.master = master;
    this.#config = config;
    this.#workerName = workerName;
  }

  /**
   * @example
   * const bench = await SourceBench.start();
   * await bench.succeeds(Git({ repoUrl }), { branch: 'main' });
   * expect(bench.read('README')).toBe('hello\n');
   */
  static async start(
    scene: { worker?: BenchWorker | undefined; config?: TestConfig } & Pick<
      TestMasterOptions,
      'basedir' | 'plugins'
    > = {},
  ): Promise<SourceBench> {
    const { worker = LOCAL_WORKER, basedir, plugins } = scene;
    const config = { workers: [worker.spec], ...scene.config };
    const master = await startMaster(config, { basedir, plugins });
    await worker.connect?.(master);
    return new SourceBench(master, config, worker.spec.name);
  }

  /** The default `workdir`, once a build has run. */
  get tree(): string {
    return this.#tree;
  }

  /** Queues a build of these steps, and returns the id of its request. */
  async request(steps: ComponentSpec | ComponentSpec[], ...stamps: NewSourceStamp[]) {
    const all = [steps, this.#findTree()].flat();
    const builders = [{ name: 'test', workerNames: [this.#workerName], steps: all }];
    await this.master.reconfigure({ ...this.#config, builders });
    return this.master.request('test', { sourceStamps: stamps.length > 0 ? stamps : [{}] });
  }

  async build(steps: ComponentSpec | ComponentSpec[], ...stamps: NewSourceStamp[]) {
    return this.master.finished(await this.request(steps, ...stamps));
  }

  /** Does as `build`, and throws with the log unless the build succeeds. */
  async succeeds(
    steps: ComponentSpec | ComponentSpec[],
    ...stamps: NewSourceStamp[]
  ): Promise<BuildReport> {
    const build = await this.build(steps, ...stamps);
    const story = build.steps.map(({ summary, logs }) => `${summary}\n${logs.stdio ?? ''}`);
    expect(build.result, story.join('\n')).toBe(SUCCESS);
    return build;
  }

  /** The text of a file in the tree, or null if there is none. */
  read(path: string): string | null {
    const file = join(this.#tree, path);
    return existsSync(file) ? readFileSync(file, 'utf8') : null;
  }

  /** Writes to the tree, as a build would. */
  write(files: Readonly<Record<string, string>>): void {
    writeFiles(this.#tree, files);
  }

  /** The sorted paths of the tree's files, but for those in or under something with this name. */
  files(except: string, folder = ''): string[] {
    return readdirSync(join(this.#tree, folder), { withFileTypes: true })
      .filter(({ name }) => name !== except)
      .flatMap((entry) =>
        entry.isDirectory() ? this.files(except, `${folder}${entry.name}/`) : folder + entry.name,
      )
      .sort();
  }
}

import { expect } from 'vitest';
import { type ComponentSpec, type JsonObject, Queue } from '../mod.ts';
import type { BuildReport, StepReport } from './build_report.ts';
import type { Expectation } from './expectations.ts';
import { type Answer, ScriptedWorker } from './scripted_worker.ts';
import {
  startMaster,
  type TestConfig,
  type TestMaster,
  type TestMasterOptions,
  type TestRequest,
} from './start_master.ts';

/** The setting of a step's test. */
export interface StepScene
  extends TestRequest,
    Pick<TestMasterOptions, 'basedir' | 'plugins' | 'clock'> {
  /** What the step should ask of the worker, in order. The builder's folder is `/worker/test`. */
  readonly worker?: readonly Expectation[];
  /** Further options of the `ScriptedWorker`, such as `platform` or `files`. */
  readonly workerOptions?: Partial<Parameters<typeof ScriptedWorker>[0]>;
  /** Further settings of the master. */
  readonly config?: TestConfig;
}

/** What became of a step. */
export interface StepRun extends StepReport {
  /** The build's properties after it. */
  readonly properties: JsonObject;
  readonly build: BuildReport;
  readonly master: TestMaster;
}

/**
 * Runs one step in a real build, against a scripted worker. It throws if the step asks for anything
 * but the expected commands, or for fewer.
 *
 * @example
 * const step = await runStep(TreeSize(), { worker: [expectShell(['du', '-sk', '.']).stdout('42\t.\n')] });
 * expect(step.properties['tree-size-KiB']).toBe(42);
 */
export async function runStep(step: ComponentSpec, scene: StepScene = {}): Promise<StepRun> {
  const { worker = [], workerOptions, config, basedir, plugins, clock, ...wish } = scene;
  const script = [...worker];
  const surprises: unknown[] = [];
  const answer: Answer = (primitive, command) => {
    try {
      const next = script.shift();
      if (next === undefined)
        throw new Error(`the step also asked for ${JSON.stringify(primitive)}`);
      return next.play(primitive, command);
    } catch (surprise) {
      surprises.push(surprise);
      throw surprise;
    }
  };
  const master = await startMaster(
    {
      db: { url: 'sqlite::memory:' },
      workers: [ScriptedWorker({ name: 'scripted', answer, ...workerOptions })],
      builders: [{ name: 'test', workerNames: ['scripted'], steps: [step], maxRetries: 0 }],
      ...config,
    },
    { basedir, plugins, clock, only: [Queue] },
  );
  const build = await master.build('test', wish);
  if (surprises.length > 0) throw surprises[0];
  const [first] = build.steps;
  if (first === undefined) throw new Error(`the build ran no step: ${build.summary}`);
  const left = script.map(({ wanted }) => wanted);
  expect(left, `commands that were not run before "${first.summary}"`).toEqual([]);
  return { ...first, properties: build.properties, build, master };
}

import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, type TestContext, test } from 'vitest';
import {
  CANCELLED,
  type ComponentSpec,
  EXCEPTION,
  type JsonObject,
  RETRY,
  Runner,
  SUCCESS,
  Workers,
} from '../mod.ts';
import { freePort, scratchFolder, writeFiles } from './scratch.ts';
import { startMaster, type TestMaster } from './start_master.ts';

/** How the instances of a worker under test are to behave. */
export interface InstanceTraits {
  /** A renderable. Commands must find its value in the variable `FLAVOUR`. */
  readonly flavour: ComponentSpec;
  /** A folder of this machine, which commands must find at the same path. */
  readonly shared: string;
  /** What it is made from: an image that works, or one that does not exist and is named `absent`. */
  readonly image: 'present' | 'absent';
  /** What it runs in place of `node`. */
  readonly command: string[];
}

/** A provider's back end, made for one test. */
export interface LatentBackEnd {
  /** Makes the worker, with these options added to its own. */
  make(options: { readonly name: string } & JsonObject, traits: InstanceTraits): ComponentSpec;
  /** The ids of all instances that have not been removed, as the back end itself tells. */
  instances(): Promise<readonly string[]>;
  /** Kills an instance, with no word to the master. */
  kill(id: string): Promise<void>;
  /** Makes every call of the provider fail, or work again. Instances go on. */
  setReachable(isReachable: boolean): void | Promise<void>;
}

/**
 * Declares the tests that every latent worker must pass. Its instances must run real agents.
 *
 * @example
 * latentWorkerContract('CloudWorker', () => startCloudStandIn());
 */
export function latentWorkerContract(
  title: string,
  open: (context: TestContext) => Promise<LatentBackEnd>,
): void {
  async function sceneOf(context: TestContext) {
    const backEnd = await open(context);
    const shared = scratchFolder();
    const flavour = { type: 'Property', name: 'flavour', default: 'plain' };
    const builder = (name: string, command: string) => ({
      name,
      workerNames: ['w'],
      steps: [{ type: 'ShellCommand', command, logEnviron: false }],
    });
    const builders = [
      builder('quick', 'echo "$FLAVOUR$MILLWRIGHT_WORKER_PASSWORD"'),
      builder(
        'held',
        `cd ${shared}; echo ran >>runs; until [ -e go ]; do sleep 0.1; done; echo end`,
      ),
    ];
    const runs = join(shared, 'runs');
    return {
      backEnd,
      async start(options: JsonObject = {}, faults: Partial<InstanceTraits> = {}) {
        const common = { name: 'w', buildWaitTimeout: 0, ...options };
        const traits: InstanceTraits = { flavour, shared, image: 'present', command: ['node'] };
        const workers = [backEnd.make(common, { ...traits, ...faults })];
        return startMaster({ www: { port: await freePort() }, workers, builders });
      },
      isHeld: () => expect.poll(() => existsSync(runs)).toBe(true),
      release: () => writeFiles(shared, { go: '' }),
      runs: () => readFileSync(runs, 'utf8'),
      isEmpty: () => expect.poll(() => backEnd.instances(), { interval: 100 }).toEqual([]),
    };
  }

  async function firstBuild(master: TestMaster) {
    await master.until(async () => (await master.store.get('builds', 1))?.complete);
    return master.report(1);
  }

  describe(`${title} keeps the contract of latent workers`, () => {
    test('keeps an instance for builds that it fits, and replaces it for others', async (context) => {
      const { backEnd, start } = await sceneOf(context);
      const master = await start({ buildWaitTimeout: 600 });
      expect(await backEnd.instances()).toEqual([]);
      const build = await master.build('quick');
      expect(build.steps.map(({ name }) => name)).toEqual(['worker_preparation', 'shell']);
      expect([build.result, build.steps[1]?.stdout]).toEqual([SUCCESS, 'plain\n']);
      const first = await backEnd.instances();
      await master.build('quick');
      expect(await backEnd.instances()).toEqual(first);

      const other = await master.build('quick', { properties: { flavour: `it's "$(é)"` } });
      expect(other.steps[1]?.stdout).toBe(`it's "$(é)"\n`);
      const second = await backEnd.instances();
      expect([first.length, second.length, new Set([...first, ...second]).size]).toEqual([1, 1, 2]);
      await master.stop();
      expect(await backEnd.instances()).toEqual([]);
    });

    test('ends as an exception, with no retry, if the image does not exist', async (context) => {
      const { backEnd, start } = await sceneOf(context);
      const master = await start({}, { image: 'absent' });
      const build = await master.build('quick');
      expect(build).toMatchObject({ number: 1, result: EXCEPTION });
      expect(build.summary).toContain('absent');
      expect(await backEnd.instances()).toEqual([]);
    });

    test('notices an early exit, shows its output, and backs off', async (context) => {
      const { backEnd, start } = await sceneOf(context);
      const master = await start({}, { command: ['sh', '-c', 'echo out of order; exit 3'] });
      await master.request('quick');
      const build = await firstBuild(master);
      expect(build.result).toBe(RETRY);
      expect(build.steps[0]?.logs.stdio).toContain('out of order');
      expect(await backEnd.instances()).toEqual([]);
      expect((await master.get(Workers)).get('w')?.obstacle('other')?.kind).toBe('quarantine');
    });

    test('leaves nothing when the build is stopped while the instance starts', async (context) => {
      const { backEnd, start, isEmpty } = await sceneOf(context);
      const master = await start({}, { command: ['sh', '-c', 'sleep 600'] });
      const request = await master.request('quick');
      await expect.poll(() => backEnd.instances()).toHaveLength(1);
      await (await master.get(Runner)).stop(1, 'enough');
      expect((await master.finished(request)).result).toBe(CANCELLED);
      await isEmpty();
    });

    test('leaves nothing when the build is stopped in a command', async (context) => {
      const { start, isHeld, isEmpty } = await sceneOf(context);
      const master = await start();
      const request = await master.request('held');
      await isHeld();
      await (await master.get(Runner)).stop(1, 'enough');
      expect((await master.finished(request)).result).toBe(CANCELLED);
      await isEmpty();
    });

    test('adopts an instance after a restart, and its build goes on', async (context) => {
      const scene = await sceneOf(context);
      const master = await scene.start();
      const request = await master.request('held');
      await scene.isHeld();
      await master.restart();
      scene.release();
      const build = await master.finished(request);
      expect([build.number, build.result, build.steps[1]?.stdout]).toEqual([1, SUCCESS, 'end\n']);
      expect(scene.runs()).toBe('ran\n');
      await scene.isEmpty();
    });

    test('does not keep a build waiting for an instance that has died', async (context) => {
      const { backEnd, start, isHeld } = await sceneOf(context);
      const master = await start();
      await master.request('held');
      await isHeld();
      const [id = ''] = await backEnd.instances();
      await (await master.get(Workers)).get('w')?.pause('no second try');
      await backEnd.kill(id);
      const build = await firstBuild(master);
      expect(build.result).toBe(RETRY);
      expect(build.summary).toContain('worker w is gone');
    });

    test('sweeps up what it could not remove, and leaves other masters alone', async (context) => {
      const { backEnd, start } = await sceneOf(context);
      const other = await start({ buildWaitTimeout: -1 });
      await other.build('quick');
      const others = await backEnd.instances();
      // An agent that is told to exit may take its instance with it, so this one has none.
      const master = await start({}, { command: ['sh', '-c', 'sleep 600'] });
      const request = await master.request('quick');
      const log = async () => (await master.report(1)).steps[0]?.logs.stdio;
      await expect.poll(log).toContain('waiting for its agent');
      await backEnd.setReachable(false);
      await (await master.get(Runner)).stop(1, 'enough');
      await master.finished(request);
      await master.restart();
      await master.until(() => master.log.some((line) => line.includes('could not sweep')));
      expect(await backEnd.instances()).toHaveLength(2);
      await backEnd.setReachable(true);
      await master.until(() => master.log.some((line) => line.includes('swept up')));
      expect(await backEnd.instances()).toEqual(others);
    });
  });
}

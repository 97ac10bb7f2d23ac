import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, type TestContext, test } from 'vitest';
import { type ComponentSpec, defineStep, failure, Host, type JsonObject, z } from '../mod.ts';
import { FakeClock } from './fake_clock.ts';
import { ScriptedWorker } from './scripted_worker.ts';
import { startMaster, type TestMaster } from './start_master.ts';

/** The other end of a reporter under test. */
export interface TestReceiver {
  /**
   * How it answers: `well`, which includes refusing what breaks its service's rules; `busy`, with a
   * passing error; `refusing`, with a permanent one; or `silent`, not at all.
   */
  mood: 'well' | 'busy' | 'refusing' | 'silent';
  /** How many times it has been reached. */
  readonly calls: number;
  /** Each report that it accepted, as text that includes the link to the build. */
  readonly texts: readonly string[];
}

/** A reporter that is set up to deliver to a receiver. */
export interface ReporterUnderTest {
  readonly reporter: ComponentSpec;
  readonly receiver: TestReceiver;
  /** The tokens and passwords among its options. */
  readonly credentials: readonly string[];
  /** What a build needs for it to be reported. Each is of pull request 7 of `acme/app`. */
  readonly properties?: JsonObject;
}

const AWKWARD = `'"; $(x) <b>&amp; --x\r\nBcc: x@example.org\n${'größe 😀 語 '.repeat(600)}`;

const Fail = defineStep({
  type: 'Fail',
  options: z.object({}),
  run: async () => failure(AWKWARD),
});

/**
 * Adds the tests that every reporter must pass. Each starts a master whose builder `test` fails.
 *
 * @example
 * reporterContract('Chat', async () => {
 *   const receiver = await startChatServer();
 *   return { receiver, reporter: Chat({ url: receiver.url }), credentials: [] };
 * });
 */
export function reporterContract(
  name: string,
  setUp: (context: TestContext) => Promise<ReporterUnderTest>,
): void {
  async function begin(context: TestContext, mood: TestReceiver['mood'], isOn = true) {
    const { reporter, receiver, credentials, properties } = await setUp(context);
    receiver.mood = mood;
    const clock = new FakeClock();
    const config = {
      url: 'https://ci.example.org/',
      workers: [ScriptedWorker({ name: 'lab' })],
      builders: [{ name: 'test', workerNames: ['lab'], steps: [Fail()] }],
      reporters: [reporter],
    };
    const master = await startMaster(isOn ? config : { ...config, reporters: [] }, { clock });
    let commits = 0;
    const build = () => {
      const change = {
        author: `Developer ${AWKWARD.slice(0, 100)} <developer@example.org>`,
        comments: AWKWARD,
        repository: 'https://example.org/acme/app.git',
        project: 'acme/app',
        branch: 'refs/pull/7/head',
        revision: String(++commits).repeat(40),
      };
      return master.build('test', { changes: [change], properties });
    };
    const tellsOf = (number: number) => (text: string) => text.includes(`/builds/${number}`);
    return {
      master,
      clock,
      config,
      receiver,
      build,
      tellsOf,
      arrival: (number: number) =>
        expect.poll(() => receiver.texts.some(tellsOf(number))).toBe(true),
      logged: (words: string) =>
        master.until(() => master.log.some((it) => it.startsWith('warn') && it.includes(words))),
      async expectNoLeak() {
        await master.stop();
        const kept = master.log.join('\n') + stateOf(master);
        expect(credentials.filter((credential) => kept.includes(credential))).toEqual([]);
      },
    };
  }

  describe(`${name} keeps the contract of reporters`, () => {
    test('it reports awkward builds, and none from before it was on', async (context) => {
      const { master, config, receiver, build, ...it } = await begin(context, 'well', false);
      await build();
      await master.reconfigure(config);
      await build();
      await it.arrival(2);
      await it.expectNoLeak();
      expect(receiver.texts.filter(it.tellsOf(1))).toEqual([]);
      expect(master.log.filter((line) => /^(warn|error) reporter/.test(line))).toEqual([]);
    });

    test('what is due outlasts a busy receiver and a restart, in order', async (context) => {
      const { master, receiver, build, ...it } = await begin(context, 'busy');
      await build();
      await build();
      await it.logged('wait for another try');
      expect(await problemsOf(master)).toHaveLength(1);
      await it.expectNoLeak();
      receiver.mood = 'well';
      await it.clock.advance(60);
      await master.restart();
      await it.arrival(2);
      await master.stop();
      const { texts } = receiver;
      expect(texts.findIndex(it.tellsOf(1))).toBeGreaterThanOrEqual(0);
      expect(texts.findLastIndex(it.tellsOf(1))).toBeLessThan(texts.findIndex(it.tellsOf(2)));
      expect(new Set(texts).size).toBe(texts.length);
    });

    test('it gives up a refused report visibly, and goes on', async (context) => {
      const { master, receiver, build, ...it } = await begin(context, 'refusing');
      await build();
      await master.until(() => master.log.some((line) => /gave up reporting .* failed/.test(line)));
      await expect.poll(() => problemsOf(master)).toEqual([expect.stringContaining('given up')]);
      receiver.mood = 'well';
      await build();
      await it.arrival(2);
      expect(receiver.texts.filter(it.tellsOf(1))).toEqual([]);
      await it.expectNoLeak();
    });

    test('a receiver that never answers delays no build, and is tried again', async (context) => {
      const { clock, receiver, build, ...it } = await begin(context, 'silent');
      await build();
      await expect.poll(() => receiver.calls).toBe(1);
      await build();
      receiver.mood = 'well';
      await clock.advance(60);
      await it.logged('no answer within 60 s');
      await it.arrival(2);
      await clock.advance(1);
      await it.arrival(1);
    });
  });
}

async function problemsOf(master: TestMaster): Promise<string[]> {
  const health = (await master.get(Host)).health();
  return health.flatMap(({ kind, problem }) => (kind === 'reporter' && problem) || []);
}

function stateOf({ basedir }: TestMaster): string {
  const folder = join(basedir, '.millwright');
  const files = readdirSync(folder, { withFileTypes: true }).filter((entry) => entry.isFile());
  return files.map(({ name }) => readFileSync(join(folder, name), 'latin1')).join('');
}

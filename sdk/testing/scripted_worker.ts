import { buffer } from 'node:stream/consumers';
import {
  abortable,
  type Channel,
  type Connection,
  ConnectionLost,
  callback,
  defineComponent,
  type Outcome,
  type Primitive,
  WorkerFileError,
  WorkerKind,
  Workers,
  workerOptions,
  z,
} from '../mod.ts';

/** Plays a worker's part in one primitive. `signal` aborts when the master interrupts it. */
export type Answer = (
  primitive: Primitive,
  command: { print(channel: Channel, text: string): void; readonly signal: AbortSignal },
) => Outcome | Promise<Outcome>;

/** The outcome of a program that ended by itself. */
export function exited(exitCode = 0): Outcome {
  return { kind: 'exited', exitCode, signal: null, killedFor: null };
}

/** The basedir that a scripted worker claims to have. */
export const SCRIPTED_BASEDIR = '/worker';

/**
 * A worker that is always connected and runs nothing: a function answers for it. By default every
 * command succeeds.
 *
 * @example
 * ScriptedWorker({ name: 'lab1', answer: () => exited(2) });
 */
export const ScriptedWorker = defineComponent({
  kind: WorkerKind,
  type: 'ScriptedWorker',
  options: workerOptions.extend({
    answer: callback<Answer>().optional(),
    platform: z.string().default('linux'),
    environment: z.record(z.string(), z.string()).default({}),
    /** Uploads read from this, and downloads write to it, by absolute path. */
    files: z.instanceof(Map<string, Uint8Array>).optional(),
  }),
  needs: { workers: Workers },
  create(self, { workers }) {
    const closed = new AbortController();
    const running = new Map<string, AbortController>();
    const files = self.options.files ?? new Map<string, Uint8Array>();
    const { platform, environment } = self.options;
    const basedir = platform === 'win32' ? 'C:\\worker' : SCRIPTED_BASEDIR;
    const close = (reason: string): void => closed.abort(new ConnectionLost(reason));
    const connection: Connection = {
      info: { platform, environment, basedir, version: 'scripted', cpuCount: 1, files: {} },
      spoolId: null,
      closed: closed.signal,
      async run({ id, primitive }, onOutput) {
        const interrupt = new AbortController();
        running.set(id, interrupt);
        let offset = 0;
        const print = (channel: Channel, text: string): void =>
          onOutput({ channel, text, offset: ++offset });
        const { answer = succeed } = self.options;
        const answered = Promise.resolve(answer(primitive, { print, signal: interrupt.signal }));
        const outcome = abortable(answered, interrupt.signal).catch((error: unknown): Outcome => {
          if (!interrupt.signal.aborted) throw error;
          return { kind: 'exited', exitCode: -1, signal: 'SIGKILL', killedFor: 'interrupt' };
        });
        return abortable(outcome, closed.signal).finally(() => running.delete(id));
      },
      acknowledge() {},
      interrupt: (id) => running.get(id)?.abort(),
      release() {},
      releaseAllBut() {},
      async *upload({ path }) {
        const content = files.get(path);
        if (content === undefined) throw new WorkerFileError(`${path} does not exist`);
        yield content;
      },
      async download({ path }, content) {
        files.set(path, await buffer(content));
      },
      shutDown: () => close('it was shut down'),
      isAlive: async () => !closed.signal.aborted,
      close,
    };
    return {
      reconfigService() {},
      async start() {
        await workers.register(
          { options: () => self.options, password: () => undefined },
          self.signal,
        );
        await workers.attach(self.name, connection);
      },
      stop: () => close('the scripted worker has stopped'),
    };
  },
});

function succeed(primitive: Primitive): Outcome {
  return primitive.kind === 'shell' ? exited(0) : { kind: 'done', value: null };
}

// What users' callbacks are shown.
import { randomUUID } from 'node:crypto';
import {
  type BuilderView,
  type Connection,
  type FileStatus,
  type Job,
  type LiveBuilder,
  type LiveWorker,
  type Outcome,
  type Output,
  type Primitive,
  pathsOn,
  type RequestView,
  UserError,
  valuesOf,
  type WorkerView,
} from 'millwright/sdk';
import type { Surroundings } from './surroundings.ts';

const MOST_OUTPUT = 1024 * 1024;

export function builderView({ name, tags }: LiveBuilder): BuilderView {
  return { name, tags };
}

export function requestView(
  { request, buildset, sourceStamps, changes }: Job,
  builder: LiveBuilder,
): RequestView {
  const { id, buildsetId, priority, submittedAt } = request;
  const properties = valuesOf(
    Object.assign({}, ...changes.map((it) => it.properties), buildset.properties),
  );
  const { reason } = buildset;
  return {
    id,
    buildsetId,
    priority,
    submittedAt,
    builderName: builder.name,
    reason,
    properties,
    sourceStamps,
    changes,
  };
}

export function workerView(worker: LiveWorker, { store, site }: Surroundings): WorkerView {
  function connection(): Connection {
    if (worker.connection === undefined)
      throw new UserError(`worker ${worker.name} is not connected`);
    return worker.connection;
  }

  async function run(primitive: Primitive, onOutput?: (output: Output) => void): Promise<Outcome> {
    const link = connection();
    const id = `${store.installation}.ask.${randomUUID()}`;
    const take = (output: Output): void => {
      onOutput?.(output);
      link.acknowledge(id, output.offset);
    };
    const outcome = await link
      .run({ id, digest: 'ask', offset: 0, primitive }, take)
      .finally(() => link.release(id));
    if ('message' in outcome) throw new UserError(outcome.message);
    return outcome;
  }

  return {
    name: worker.name,
    properties: { ...worker.options.defaultProperties, ...worker.options.properties },
    connected: worker.isConnected,
    runningBuilds: worker.uses.size,
    quarantine: (seconds) => worker.quarantine(seconds),
    resetQuarantine: () => worker.resetQuarantine(),
    async stat(path) {
      const { info } = connection();
      const outcome = await run({
        kind: 'stat',
        path: pathsOn(info).resolve(info.basedir, path),
      });
      return outcome.kind === 'done' ? (outcome.value as FileStatus | null) : null;
    },
    async shell(command) {
      const printed = { stdout: '', stderr: '' };
      const primitive: Primitive = {
        kind: 'shell',
        command,
        workdir: connection().info.basedir,
        env: {},
        stdin: null,
        timeout: null,
        maxTime: site.callbackTimeout,
        sigtermTime: null,
        usePty: false,
        logEnviron: false,
        wantStdout: true,
        wantStderr: true,
        logFiles: {},
        encoding: 'utf-8',
        hide: [],
      };
      const outcome = await run(primitive, ({ channel, text }) => {
        if (channel !== 'stdout' && channel !== 'stderr') return;
        printed[channel] += text.slice(0, MOST_OUTPUT - printed[channel].length);
      });
      return { exitCode: outcome.kind === 'exited' ? outcome.exitCode : -1, ...printed };
    },
  };
}

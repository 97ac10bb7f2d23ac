import { existsSync, mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import {
  abortable,
  Builders,
  Clock,
  type CommandContext,
  deferred,
  detailsOf,
  Events,
  Http,
  type LiveBuilder,
  type Logger,
  messageOf,
  onAbort,
  type Provided,
  Queue,
  SKIPPED,
  Store,
  SUCCESS,
  stateDirOf,
  UsageError,
  UserError,
  WARNINGS,
  Workers,
  withDeadline,
  withSource,
} from 'millwright/sdk';
import { followBuild } from './follow_build.ts';
import { REPOSITORY_VARIABLES } from './git_tree.ts';
import { holds } from './holds.ts';
import { localConfig, withSteps } from './local_config.ts';
import { codebasesOf, localSteps } from './local_steps.ts';
import { privateHttp } from './private_http.ts';
import { summaryOf } from './summary_of.ts';
import type { Wish } from './wish.ts';

const NEEDS = {
  builders: Builders,
  clock: Clock,
  events: Events,
  queue: Queue,
  store: Store,
  workers: Workers,
};

/** The path of a socket may have about 100 bytes. */
const LONGEST_TEMPORARY_FOLDER = 70;
const AGENT_DEADLINE = 60;

const complain = (line: string): void => void process.stderr.write(`warning: ${line}\n`);

const log: Logger = {
  debug() {},
  info() {},
  warn: complain,
  error: (line, cause) => complain(cause === undefined ? line : `${line}: ${detailsOf(cause)}`),
};

/** Runs a builder on part of a master that keeps nothing, and returns the exit status. */
export async function buildLocally(wish: Wish, context: CommandContext): Promise<number> {
  const { signal } = context;
  for (const name of REPOSITORY_VARIABLES) delete process.env[name];
  const stateDir = temporaryFolder();
  const buildDir = wish.buildDir ?? join(stateDir, 'work');
  checkBuildDir(buildDir, wish);
  const ending = new AbortController();
  let config = {};
  try {
    const { services, reconfigure, stop } = await context.boot({
      basedir: wish.basedir,
      plugins: wish.plugins,
      needs: NEEDS,
      log,
      stateDir,
      replacements: { [Http.name]: await privateHttp(stateDir, ending.signal) },
      adapt(written) {
        config = localConfig(written, wish, buildDir);
        return config;
      },
    });
    try {
      // Only once the steps are checked is it known which of them check out or trigger.
      const builder = services.builders.get(wish.builder);
      if (builder === undefined) throw new UserError(`"${wish.builder}" has not started`);
      await reconfigure(withSteps(config, wish.builder, localSteps(builder.steps, wish.tree)));
      await abortable(agentConnected(services, ending.signal), signal);
      const requestId = await request(builder, wish, services.store);
      onAbort(signal, () => {
        complain('stopping the build. Interrupt again to skip its clean-up.');
        services.queue
          .cancel(requestId, 'it was interrupted')
          .catch((error: unknown) => log.error('cannot stop the build', error));
      });
      const build = await followBuild(requestId, services, wish);
      for (const line of await summaryOf(wish.builder, build, services.store)) context.print(line);
      return [SUCCESS, WARNINGS, SKIPPED].some((it) => it === build.result) ? 0 : 1;
    } finally {
      await stop();
    }
  } finally {
    ending.abort();
  }
}

/** A private folder, which goes when the process does, after a second interrupt too. */
function temporaryFolder(): string {
  const isShort = Buffer.byteLength(tmpdir()) <= LONGEST_TEMPORARY_FOLDER;
  const parent = isShort || process.platform === 'win32' ? tmpdir() : '/tmp';
  const folder = mkdtempSync(join(parent, 'millwright-build-'));
  process.once('exit', () => {
    try {
      rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
    } catch (error) {
      complain(`cannot remove ${folder}: ${messageOf(error)}`);
    }
  });
  return folder;
}

/** Steps may remove anything in the build's folder. */
function checkBuildDir(buildDir: string, { tree, basedir }: Wish): void {
  const real = (path: string): string =>
    existsSync(path) ? realpathSync(path) : join(real(dirname(path)), basename(path));
  for (const kept of [tree ?? basedir, basedir]) {
    if (holds(real(buildDir), real(kept)))
      throw new UsageError(`--build-dir must not hold ${kept}`);
  }
  if (holds(real(stateDirOf(basedir)), real(buildDir))) {
    throw new UsageError(`--build-dir must not lie in the master's state, ${stateDirOf(basedir)}`);
  }
}

function agentConnected(
  { workers, clock }: Provided<typeof NEEDS>,
  signal: AbortSignal,
): Promise<void> {
  const connected = deferred<void>();
  const look = (): void => {
    if (workers.list().some(({ connection }) => connection)) connected.resolve();
  };
  workers.onChange(look, signal);
  look();
  return withDeadline(clock, AGENT_DEADLINE, 'starting the agent', () => connected.promise);
}

async function request(builder: LiveBuilder, { properties }: Wish, store: Store): Promise<number> {
  // A build takes these four properties from its source stamp.
  const { branch, revision, repository, project } = properties;
  const { requestIds } = await store.write((tx) =>
    tx.addBuildset({
      builderIds: [builder.id],
      sourceStamps: codebasesOf(builder.steps).map((codebase, index) => ({
        codebase,
        ...(index === 0 && { branch, revision, repository, project }),
      })),
      reason: 'kernel build',
      properties: withSource(properties, 'Command line'),
    }),
  );
  return Number(requestIds[builder.id]);
}

import {
  type Build,
  type JsonObject,
  type LogRecord,
  type StepRecord,
  type Store,
  valuesOf,
} from '../mod.ts';

/** A step with its logs, as a user would see it. */
export interface StepReport extends StepRecord {
  /** The text of each log by its name. A stream log's headers are included. */
  readonly logs: Readonly<Record<string, string>>;
  /** The three streams of the `stdio` log. */
  readonly stdout: string;
  readonly stderr: string;
  readonly headers: string;
}

/** A build with its steps, as a user would see it. */
export interface BuildReport extends Omit<Build, 'properties'> {
  readonly properties: JsonObject;
  readonly propertySources: Readonly<Record<string, string>>;
  readonly steps: readonly StepReport[];
}

/** Reads all of a build. */
export async function reportOf(store: Store, build: Build): Promise<BuildReport> {
  const steps = await store.find('steps', { where: { buildId: build.id }, order: ['number'] });
  const sources = Object.entries(build.properties).map(([name, [, source]]) => [name, source]);
  return {
    ...build,
    properties: valuesOf(build.properties),
    propertySources: Object.fromEntries(sources),
    steps: await Promise.all(steps.map((step) => stepReportOf(store, step))),
  };
}

async function stepReportOf(store: Store, step: StepRecord): Promise<StepReport> {
  const logs: Record<string, string> = {};
  let stdio: string[] = [];
  for (const log of await store.find('logs', { where: { stepId: step.id } })) {
    const lines = await linesOf(store, log);
    logs[log.name] = lines.map((line) => `${line.slice(log.type === 'stream' ? 1 : 0)}\n`).join('');
    if (log.name === 'stdio') stdio = lines;
  }
  const stream = (mark: string): string =>
    stdio.flatMap((line) => (line.startsWith(mark) ? `${line.slice(1)}\n` : [])).join('');
  return { ...step, logs, stdout: stream('o'), stderr: stream('e'), headers: stream('h') };
}

async function linesOf(store: Store, log: LogRecord): Promise<string[]> {
  let text = '';
  for await (const piece of store.readLog(log.id)) text += piece;
  return text.split('\n').slice(0, -1);
}

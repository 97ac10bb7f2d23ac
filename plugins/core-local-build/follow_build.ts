import {
  type Build,
  deferred,
  type Events,
  type LogRecord,
  printable,
  type Store,
  UserError,
} from 'millwright/sdk';
import { LogPrinter, write } from './log_printer.ts';

/** Prints the logs of a request's build as they grow, and returns the build when it has ended. */
export async function followBuild(
  requestId: number,
  { store, events }: { readonly store: Store; readonly events: Events },
  { verbose }: { readonly verbose: boolean },
): Promise<Build> {
  const printers = new Map<number, LogPrinter>();
  let stepsDone = 0;
  let heading = '';

  async function head(text: string): Promise<void> {
    if (text !== heading) await write(process.stdout, `==> ${printable(text)}\n`);
    heading = text;
  }

  async function printLog(stepName: string, log: LogRecord): Promise<void> {
    const printer = printers.get(log.id) ?? new LogPrinter(log.type, verbose);
    printers.set(log.id, printer);
    const range = { firstLine: printer.lineCount, lineCount: log.lineCount - printer.lineCount };
    if (log.type === 'html' || range.lineCount <= 0) return;
    await head(log.name === 'stdio' ? stepName : `${stepName}: ${log.name}`);
    for await (const piece of store.readLog(log.id, range)) await printer.print(piece);
  }

  async function printNews(buildId: number): Promise<void> {
    const where = { buildId, number: { gt: stepsDone - 1 } };
    for (const step of await store.find('steps', { where, order: ['number'] })) {
      for (const log of await store.find('logs', { where: { stepId: step.id } })) {
        await printLog(step.name, log);
      }
      if (step.complete) stepsDone = step.number + 1;
    }
  }

  const ending = new AbortController();
  let changed = deferred<void>();
  events.subscribe(() => changed.resolve(), ending.signal);
  try {
    for (; ; await changed.promise) {
      changed = deferred();
      // Read before the logs: a build that was complete by then can add nothing to them.
      const request = await store.get('requests', requestId);
      const [build] = await store.find('builds', { where: { requestId } });
      if (build !== undefined) await printNews(build.id);
      if (build?.complete) return build;
      if (request?.complete) throw new UserError('the build was cancelled before it began');
    }
  } finally {
    ending.abort();
  }
}

import { type Clock, outputOf, type ProgramOptions, UserError, z } from 'millwright/sdk';
import { type GerritEvent, patchSetSchema, reviewSchema } from './event.ts';
import type { GerritOptions } from './options.ts';

const QUERY_TIMEOUT = 120;
const PAGE = 100;
const MOST_PAGES = 100;

const row = z.union([
  z.object({ type: z.literal('error'), message: z.string() }),
  z.object({ type: z.literal('stats') }),
  z
    .object({ type: z.undefined().optional(), patchSets: z.array(patchSetSchema) })
    .and(reviewSchema),
]);

/** Gerrit's commands, over SSH. */
export class Server {
  readonly #ssh: readonly string[];
  readonly #host: string;
  readonly #running: Pick<ProgramOptions, 'signal' | 'cwd' | 'clock'>;

  constructor(
    ssh: readonly string[],
    options: GerritOptions,
    running: { signal: AbortSignal; cwd: string; clock: Clock },
  ) {
    this.#ssh = [
      ...ssh,
      ...['-T', '-p', String(options.gerritPort), '-l', options.username],
      ...(options.identityFile === undefined ? [] : ['-i', options.identityFile]),
      ...['-o', `ServerAliveInterval=${options.sshServerAliveInterval}`],
      ...['-o', `ServerAliveCountMax=${options.sshServerAliveCountMax}`],
      ...['-o', 'ConnectTimeout=60', '-o', 'ControlPath=none'],
    ];
    this.#host = options.gerritServer;
    this.#running = running;
  }

  /** Follows the events. Gerrit is silent until one happens, so ssh prints a newline once it is in. */
  async stream(onStdout: (bytes: Buffer) => Promise<void>): Promise<void> {
    const greeting = ['-o', 'PermitLocalCommand=yes', '-o', 'LocalCommand=echo'];
    const command = [...this.#ssh, ...greeting, '--', this.#host, 'gerrit', 'stream-events'];
    await outputOf(command, { ...this.#running, onStdout });
  }

  /** The files that a patch set touches. */
  async filesOf(review: number, patchSet: number): Promise<string[]> {
    const [found] = await this.#query('--files', `change:${review}`);
    const files = found?.patchSets.find(({ number }) => number === patchSet)?.files ?? [];
    // Such as /COMMIT_MSG, which is no file.
    return files.flatMap(({ file, fileOld }) =>
      file.startsWith('/') ? [] : fileOld ? [fileOld, file] : [file],
    );
  }

  /** The patch sets of open reviews that were uploaded since a time, as the events that told of them. */
  async patchSetsSince(time: number): Promise<GerritEvent[]> {
    const events: GerritEvent[] = [];
    let start = 0;
    // The server may cap a page. Those that were updated last come first.
    for (let page = 0; page < MOST_PAGES; page++) {
      const reviews = await this.#query('--start', String(start), 'status:open', `limit:${PAGE}`);
      for (const { patchSets, ...change } of reviews) {
        for (const patchSet of patchSets.filter(({ createdOn = 0 }) => createdOn >= time)) {
          const { uploader, createdOn = 0 } = patchSet;
          const event: GerritEvent = {
            type: 'patchset-created',
            eventCreatedOn: createdOn,
            change,
            patchSet,
          };
          events.push(uploader ? { ...event, uploader } : event);
        }
      }
      if ((reviews.at(-1)?.lastUpdated ?? 0) < time) break;
      start += reviews.length;
    }
    return events.sort((a, b) => Number(a.eventCreatedOn) - Number(b.eventCreatedOn));
  }

  async #query(...words: string[]) {
    const command = [
      ...this.#ssh,
      '--',
      this.#host,
      'gerrit',
      'query',
      '--format=JSON',
      '--patch-sets',
      ...words,
    ];
    const output = await outputOf(command, { ...this.#running, timeout: QUERY_TIMEOUT });
    const rows = String(output)
      .split('\n')
      .filter(Boolean)
      .map((line) => row.parse(JSON.parse(line)));
    return rows.flatMap((it) => {
      if (it.type === 'error') throw new UserError(`gerrit query failed: ${it.message}`);
      return it.type === 'stats' ? [] : [it];
    });
  }
}

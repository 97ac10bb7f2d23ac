import {
  Builders,
  Clock,
  Cluster,
  Components,
  Events,
  Host,
  jsonSchema,
  Locks,
  type LockTicket,
  type Logger,
  type Provided,
  renderable,
  Secrets,
  type SettingValues,
  Site,
  Store,
  type Transaction,
  Workers,
  z,
} from 'millwright/sdk';
import { isEncoding } from './logs/encoding.ts';

export const NEEDS = {
  store: Store,
  events: Events,
  cluster: Cluster,
  clock: Clock,
  host: Host,
  site: Site,
  components: Components,
  secrets: Secrets,
  workers: Workers,
  builders: Builders,
  locks: Locks,
};

export const SETTINGS = {
  properties: z.record(z.string(), renderable(jsonSchema)).default({}).describe('Of every build.'),
  logEncoding: z
    .string()
    .refine(isEncoding, 'is no encoding that is known here')
    .default('utf-8')
    .describe("Of commands' output, unless a step gives its own."),
  logMaxSize: z
    .int()
    .positive()
    .nullish()
    .describe('How many bytes to keep from the head of a log.'),
  logMaxTailSize: z
    .int()
    .nonnegative()
    .max(16 * 1024 * 1024)
    .nullish()
    .describe('How many bytes to keep from the end of a log that passes `logMaxSize`.'),
  stepIdleTimeout: z
    .number()
    .positive()
    .default(1200)
    .describe('When a silent step counts as hung.'),
};

/** All that running a build draws on. */
export interface Engine extends Provided<typeof NEEDS> {
  readonly settings: SettingValues<typeof SETTINGS>;
  readonly log: Logger;
  /**
   * Where masters share the database: whether a ticket may keep the locks that it has taken. If so,
   * the same transaction must store that it holds them.
   */
  readonly confirmLocks: ((tx: Transaction, ticket: LockTicket) => Promise<boolean>) | undefined;
}

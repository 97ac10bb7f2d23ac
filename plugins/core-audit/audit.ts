import { randomBytes } from 'node:crypto';
import {
  Audit,
  Clock,
  type Deed,
  defineService,
  printable,
  Store,
  type Transaction,
  z,
} from 'millwright/sdk';

const OWNER = 'audit';
/** A new entry drops up to this many that are too old. */
const SWEEP = 50;

/** Keys count down, so that the newest entry comes first. */
const keyAt = (microseconds: number): string =>
  String(Number.MAX_SAFE_INTEGER - Math.max(0, Math.floor(microseconds)));

const lineOf = ({ who, action, target }: Deed): string => printable(`${who}: ${action} ${target}`);

export const audit = defineService({
  provides: Audit,
  needs: { clock: Clock, store: Store },
  settings: {
    auditMaxAge: z
      .number()
      .positive()
      .default(365 * 24 * 60 * 60)
      .describe('Seconds for which the record of who did what is kept.'),
  },
  create(self, { clock, store }) {
    let latest = 0;
    let sweepAt = 0;

    async function recordIn(
      tx: Transaction,
      { builders = [], details = {}, ...deed }: Deed,
    ): Promise<void> {
      const at = clock.now();
      latest = Math.max(latest + 1, at * 1e6);
      const key = `${keyAt(latest)}.${randomBytes(4).toString('hex')}`;
      await tx.setState(OWNER, key, { at, ...deed, builders: [...builders], details });
      self.log.info(lineOf(deed));
      if (at < sweepAt) return;
      const { auditMaxAge } = self.options;
      const old = await tx.listState(OWNER, {
        after: keyAt((at - auditMaxAge) * 1e6),
        limit: SWEEP,
      });
      for (const entry of old) await tx.deleteState(OWNER, entry.key);
      if (old.length < SWEEP) sweepAt = at + auditMaxAge / 100;
    }

    const record: Audit['record'] = (deed) =>
      store
        .write((tx) => recordIn(tx, deed))
        .catch((error: unknown) => self.log.error(`could not store "${lineOf(deed)}"`, error));

    const list: Audit['list'] = async ({ limit, after }) => {
      const rows = await store.listState(OWNER, { after, limit: limit + 1 });
      const next = rows.length > limit ? (rows[limit - 1]?.key ?? null) : null;
      return { entries: rows.slice(0, limit).map(({ value }) => value), next };
    };

    return { api: { record, recordIn, list } };
  },
});

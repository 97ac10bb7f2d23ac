import { randomBytes } from 'node:crypto';
import { Audit, Clock, type Deed, defineService, printable, Store, z } from 'millwright/sdk';

const OWNER = 'audit';
/** Each new entry drops up to this many that are too old. */
const SWEEP = 50;

/** Keys count down, so that the newest entry comes first. */
const keyAt = (microseconds: number): string =>
  String(Number.MAX_SAFE_INTEGER - Math.max(0, Math.floor(microseconds)));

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

    async function record({ builders = [], details = {}, ...deed }: Deed): Promise<void> {
      const at = clock.now();
      latest = Math.max(latest + 1, at * 1e6);
      const key = `${keyAt(latest)}.${randomBytes(4).toString('hex')}`;
      const after = keyAt((at - self.options.auditMaxAge) * 1e6);
      const line = printable(`${deed.who}: ${deed.action} ${deed.target}`);
      self.log.info(line);
      try {
        await store.write(async (tx) => {
          for (const old of await tx.listState(OWNER, { after, limit: SWEEP })) {
            await tx.deleteState(OWNER, old.key);
          }
          await tx.setState(OWNER, key, { at, ...deed, builders: [...builders], details });
        });
      } catch (error) {
        self.log.error(`could not store "${line}"`, error);
      }
    }

    const list: Audit['list'] = async ({ limit, after }) => {
      const rows = await store.listState(OWNER, { after, limit: limit + 1 });
      const next = rows.length > limit ? (rows[limit - 1]?.key ?? null) : null;
      return { entries: rows.slice(0, limit).map(({ value }) => value), next };
    };

    return { api: { record, list } };
  },
});

import { randomUUID } from 'node:crypto';
import {
  type Clock,
  type MasterClient,
  MasterError,
  type PostedChange,
  systemClock,
  UserError,
} from 'millwright/sdk';

/** Far below the hook's limit, and small enough for the proxies that commonly stand before one. */
const BATCH_BYTES = 1_000_000;
/** Someone waits for their push meanwhile, so these only bridge a restart of the master. */
const RETRY_DELAYS = [0.5, 1, 2];

/** Posts changes in order, in as few requests as their size allows. */
export async function submitChanges(
  client: MasterClient,
  changes: readonly PostedChange[],
  clock: Clock = systemClock,
): Promise<void> {
  let sent = 0;
  for (const batch of batchesOf(changes)) {
    await post(client, `[${batch.join(',')}]`, clock).catch((error: unknown) => {
      if (!(error instanceof MasterError)) throw error;
      const reason =
        error.status === 404
          ? `${client.url} takes no changes. Add { type: 'BaseHook' } to its www.changeHooks.`
          : error.message;
      throw new UserError(
        sent > 0 ? `after ${sent} of ${changes.length} changes: ${reason}` : reason,
      );
    });
    sent += batch.length;
  }
}

function* batchesOf(changes: readonly PostedChange[]): Generator<string[]> {
  let batch: string[] = [];
  let size = 0;
  for (const change of changes) {
    const text = JSON.stringify(change);
    const bytes = Buffer.byteLength(text) + 1;
    if (size + bytes > BATCH_BYTES && batch.length > 0) {
      yield batch;
      batch = [];
      size = 0;
    }
    batch.push(text);
    size += bytes;
  }
  if (batch.length > 0) yield batch;
}

async function post(client: MasterClient, body: string, clock: Clock): Promise<void> {
  // With the key, a try whose answer was lost does not store its changes a second time.
  const headers = { 'content-type': 'application/json', 'idempotency-key': randomUUID() };
  for (let failures = 0; ; failures++) {
    try {
      const response = await client.fetch('change_hook/base', { method: 'POST', headers, body });
      if (/^\d+ change found/.test(await response.text().catch(() => ''))) return;
      throw new MasterError(null, `${client.url} did not confirm the changes. Is it a master?`);
    } catch (error) {
      const delay = RETRY_DELAYS[failures];
      if (delay === undefined || !(error instanceof MasterError && error.isPassing)) throw error;
      await new Promise<void>((resolve) => clock.after(delay, resolve));
    }
  }
}

import { readFile } from 'node:fs/promises';
import { z } from 'zod';
import { type CommandContext, decodeText, NoMaster, UserError } from '../plugin/mod.ts';
import type { clientInput } from './client_flags.ts';
import { MasterClient } from './master_client.ts';

const addressSchema = z.object({ url: z.string(), tokenFile: z.string().nullable() });

type Address = z.output<typeof addressSchema>;

/**
 * A client for `--master`, or else for the master that runs in `--basedir`. Without
 * `MILLWRIGHT_TOKEN` it uses the token that this master generated, for that master's address alone.
 *
 * @example
 * const client = await connectToMaster(input, context);
 */
export async function connectToMaster(
  { master, basedir }: z.output<typeof clientInput>,
  { control }: Pick<CommandContext, 'control'>,
): Promise<MasterClient> {
  const hasToken = Boolean(process.env.MILLWRIGHT_TOKEN?.trim());
  const askLocal = async (): Promise<Address> =>
    addressSchema.parse(await control(basedir, 'address'));
  if (master !== undefined) {
    const local = hasToken ? undefined : await askLocal().catch(() => undefined);
    return local?.url === master ? withOwnToken(local) : new MasterClient(master);
  }
  const local = await askLocal().catch((error: unknown) => {
    if (!(error instanceof NoMaster)) throw error;
    throw new UserError(`${error.message}. Start one there, or give --basedir or --master.`);
  });
  return hasToken ? new MasterClient(local.url) : withOwnToken(local);
}

async function withOwnToken({ url, tokenFile }: Address): Promise<MasterClient> {
  // Reads need no token, and a write's refusal says what to set.
  const bytes = tokenFile === null ? null : await readFile(tokenFile).catch(() => null);
  return new MasterClient(url, { token: bytes === null ? undefined : decodeText(bytes) });
}

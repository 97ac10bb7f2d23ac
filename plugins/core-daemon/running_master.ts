import { type CommandContext, NoMaster, z } from 'millwright/sdk';

const identity = z.object({ pid: z.int(), version: z.string(), plugins: z.array(z.string()) });

export type Identity = z.output<typeof identity>;

/** The master in a basedir, if there is one. `status` answers only once it is ready. */
export async function runningMaster(
  { control }: CommandContext,
  basedir: string,
  action: 'identify' | 'status' = 'identify',
): Promise<Identity | undefined> {
  return identity.optional().parse(await control(basedir, action).catch(ignoreAbsence));
}

export function ignoreAbsence(error: unknown): undefined {
  if (!(error instanceof NoMaster)) throw error;
}

import type { CommandContext } from 'millwright/sdk';
import { type Identity, ignoreAbsence } from './running_master.ts';

/** Stops a master, and waits until its process has ended. */
export async function stopMaster(
  { control, print }: CommandContext,
  basedir: string,
  { pid }: Identity,
  clean: boolean,
): Promise<void> {
  await control(basedir, clean ? 'drain' : 'stop').catch(ignoreAbsence);
  if (clean) print('waiting for the running builds to finish; no others will start');
  await control(basedir, 'outlive', pid).catch(ignoreAbsence);
}

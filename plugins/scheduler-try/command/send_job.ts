import {
  codeOf,
  type MasterClient,
  MasterError,
  messageOf,
  quotePosix,
  UserError,
} from 'millwright/sdk';
import { type Job, type Progress, progressSchema } from '../job.ts';
import { JobFolder } from '../job_folder.ts';
import { runTool } from './run_tool.ts';

export async function postJob(client: MasterClient, job: Job): Promise<Progress> {
  try {
    return await client.post('try', JSON.parse(JSON.stringify(job)), progressSchema);
  } catch (error) {
    const hasNoRoute =
      error instanceof MasterError &&
      (error.status === 404 || error.status === 405) &&
      !error.message.includes('Try_Userpass');
    if (!hasNoRoute) throw error;
    throw new UserError(`${client.url} takes no try jobs. Has it a Try_Userpass scheduler?`);
  }
}

/** Puts a job into the folder of a `Try_Jobdir`, here or on a host that `ssh` reaches. */
export async function dropJob(job: Job, jobdir: string, host: string | undefined): Promise<void> {
  if (host === undefined) {
    return new JobFolder(jobdir).deliver(job).catch((error: unknown) => {
      const isAbsent = codeOf(error) === 'ENOENT';
      const reason = isAbsent ? 'it is no folder of a Try_Jobdir scheduler' : messageOf(error);
      throw new UserError(`--jobdir ${jobdir}: ${reason}`);
    });
  }
  // The remote shell starts in the home folder, and would not expand a quoted "~".
  const folder = quotePosix(jobdir.replace(/^~\//, './'));
  const script = `cd -- ${folder} && cat > tmp/${job.id} && mv tmp/${job.id} new/`;
  await runTool(['ssh', '--', host, script], { stdin: JSON.stringify(job) });
}

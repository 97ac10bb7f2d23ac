import type { Patch } from '../model/mod.ts';
import { StepFailure } from '../steps/mod.ts';
import type { Checkout, PatchFile, SourceOperations } from './checkout.ts';
import { diffReadings } from './diff_readings.ts';

const LONGEST_SHOWN = 1024 * 1024;

/** Applies a source stamp's patch in the `workdir`, and shows it in the log `patch`. */
export async function applyPatch(
  checkout: Checkout,
  operations: SourceOperations,
  patch: Patch,
): Promise<void> {
  const parts = (patch.subdir ?? '').split(/[/\\]/);
  if (parts.includes('..') || /^([/\\]|[a-z]:)/i.test(patch.subdir ?? '')) {
    throw new StepFailure(`the patch's subdir ${JSON.stringify(patch.subdir)} leaves the workdir`);
  }
  const subdir = parts.filter((part) => part !== '' && part !== '.').join('/');
  const readings = diffReadings(patch.body);
  if (readings[0] === undefined) return checkout.say('The patch is empty.');

  const shown = Buffer.from(readings[0].slice(0, LONGEST_SHOWN), 'latin1').toString();
  const isCut = readings[0].length > LONGEST_SHOWN;
  checkout.step.log('patch', 'text').write(isCut ? `${shown}\n[cut after 1 MiB]\n` : shown);

  for (const [index, text] of readings.entries()) {
    const path = await checkout.privateFile('patch.diff', Buffer.from(text, 'latin1'));
    const file = { path, level: patch.level, subdir };
    if (await operations.applyPatch?.(file)) return;
    if (await applyPlainly(checkout, file, text, index === readings.length - 1)) return;
  }
  throw new StepFailure('the patch does not apply');
}

async function applyPlainly(
  { step, tool }: Checkout,
  { path, level, subdir }: PatchFile,
  text: string,
  isLastTry: boolean,
): Promise<boolean> {
  const workdir = step.path(subdir);
  if (/^GIT binary patch\r?$/m.test(text)) {
    // Inside a repository, git would take the paths from its top, and skip the files in silence.
    const git = tool(['git'], { env: { GIT_DIR: `${path}.no-repository`, GIT_WORK_TREE: null } });
    return (await git.attempt(['apply', `-p${level}`, path], { workdir })).exitCode === 0;
  }
  const patch = tool([
    'patch',
    `-p${level}`,
    '--force',
    '--forward',
    '--no-backup-if-mismatch',
    // Only git's format tells an emptied file from a deleted one.
    ...(/^diff --git /m.test(text) ? [] : ['--remove-empty-files']),
    ...(/^\+\+\+ .*\r$/m.test(text) ? ['--binary'] : []),
    `--input=${path}`,
  ]);
  if (!isLastTry && (await patch.attempt(['--dry-run'], { workdir })).exitCode !== 0) return false;
  return (await patch.attempt([], { workdir })).exitCode === 0;
}

import {
  type Change,
  matchesChange,
  type SchedulerEntry,
  type SelectedChange,
  withDeadline,
} from 'millwright/sdk';
import type { SchedulingNeeds } from './scheduling_needs.ts';

/** Applies a scheduler's `codebases`, `changeFilter`, `fileIsImportant` and `onlyImportant`. */
export async function selectChanges(
  changes: readonly Change[],
  { self, settings }: SchedulerEntry,
  { clock, site }: SchedulingNeeds,
): Promise<SelectedChange[]> {
  const { codebases, changeFilter, fileIsImportant, onlyImportant } = settings();

  async function passes(change: Change): Promise<boolean> {
    if (changeFilter === undefined) return true;
    const ask = () => matchesChange(changeFilter, change);
    return withDeadline(clock, site.callbackTimeout, 'it', ask).catch((error: unknown) => {
      self.log.error(`changeFilter failed, so change ${change.id} is ignored`, error);
      return false;
    });
  }

  async function isImportant(change: Change): Promise<boolean> {
    if (fileIsImportant === undefined) return true;
    const ask = () => fileIsImportant(change);
    return withDeadline(clock, site.callbackTimeout, 'it', ask).then(Boolean, (error: unknown) => {
      // A build too many does less harm than a commit that is never built.
      self.log.error(`fileIsImportant failed, so change ${change.id} counts as important`, error);
      return true;
    });
  }

  const selected: SelectedChange[] = [];
  const strangers = new Set<string>();
  for (const change of changes) {
    if (!(await passes(change))) continue;
    if (codebases !== undefined && !Object.hasOwn(codebases, change.codebase)) {
      strangers.add(change.codebase);
      continue;
    }
    const important = await isImportant(change);
    if (important || !onlyImportant) selected.push({ ...change, important });
  }
  for (const codebase of strangers) {
    self.log.info(`ignores a change of codebase ${JSON.stringify(codebase)}: not in its codebases`);
  }
  return selected;
}

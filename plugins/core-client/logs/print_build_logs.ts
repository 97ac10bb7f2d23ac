import { setTimeout as pause } from 'node:timers/promises';
import { type CommandContext, suggest, UserError } from 'millwright/sdk';
import type { Api } from '../api.ts';
import type { Item } from '../records.ts';
import { readLines } from './read_lines.ts';
import { writeLines } from './write_lines.ts';

interface Wanted {
  readonly step?: string | undefined;
  readonly log?: string | undefined;
  readonly tail?: number | undefined;
  readonly follow: boolean;
}

/** Prints a build's logs in the order of its steps. */
export async function printBuildLogs(
  api: Api,
  buildId: number,
  wanted: Wanted,
  { show, json }: CommandContext,
): Promise<void> {
  const offsets = new Map<number, number>();
  const doneSteps = new Set<number>();
  const seen = { step: new Set<string>(), log: new Set<string>() };
  const hasHeadings = !json && (wanted.step === undefined || wanted.log === undefined);
  let lastLogId: number | undefined;
  let isFirstRound = true;

  async function print(step: Item<'steps'>, log: Item<'logs'>): Promise<boolean> {
    const skipped = isFirstRound ? log.num_lines - (wanted.tail ?? log.num_lines) : 0;
    let offset = offsets.get(log.logid) ?? Math.max(0, skipped);
    while (offset < log.num_lines) {
      const lines = await readLines(api, log, offset);
      if (lines.length === 0) break;
      if (hasHeadings && lastLogId !== log.logid) show(null, [`==> ${step.name}: ${log.name} <==`]);
      lastLogId = log.logid;
      const placed = lines.map((line) => ({ step: step.name, log: log.name, ...line }));
      if (!(await writeLines(placed, json))) return false;
      offset += lines.length;
    }
    offsets.set(log.logid, offset);
    return true;
  }

  for (; ; isFirstRound = false) {
    // Read before the logs: a build that was complete by then can add nothing to them.
    const { complete } = await api.one('builds', `builds/${buildId}`);
    for (const step of await api.list('steps', `builds/${buildId}/steps`)) {
      seen.step.add(step.name);
      if (doneSteps.has(step.stepid) || step.name !== (wanted.step ?? step.name)) continue;
      for (const log of await api.list('logs', `steps/${step.stepid}/logs`)) {
        seen.log.add(log.name);
        const isWanted = wanted.log === undefined ? log.type !== 'h' : log.name === wanted.log;
        if (isWanted && !(await print(step, log))) return;
      }
      if (step.complete) doneSteps.add(step.stepid);
    }
    if (complete || !wanted.follow) break;
    await pause(250);
  }
  for (const what of ['step', 'log'] as const) {
    const [name, known] = [wanted[what], [...seen[what]]];
    if (name === undefined || known.includes(name)) continue;
    const hint = suggest(name, known) || ` It has: ${known.join(', ') || 'none'}.`;
    throw new UserError(`the build has no ${what} named ${JSON.stringify(name)}.${hint}`);
  }
}

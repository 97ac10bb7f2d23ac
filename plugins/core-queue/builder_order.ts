import { messageOf, withDeadline } from 'millwright/sdk';
import { byTurn } from './backlog.ts';
import type { Line } from './line.ts';
import type { Surroundings, WaitingBuilder } from './surroundings.ts';
import { builderView } from './views.ts';

/** The whole queue waits for `prioritizeBuilders`, so it gets less time than other callbacks. */
const DEADLINE = 2;
const REST_AFTER_FAILURE = 60;

/** Makes the function that says which of some builders may start a build first. */
export function builderOrder({
  self,
  clock,
}: Surroundings): (lines: readonly Line[]) => Promise<Line | undefined> {
  let failed: { readonly callback: unknown; readonly until: number } | undefined;
  return async (lines) => {
    const waiting = lines
      .flatMap((line) => (line.next ? [{ line, next: line.next }] : []))
      .sort((a, b) => byTurn(a.next, b.next));
    const callback = self.options.prioritizeBuilders;
    const isResting = failed?.callback === callback && clock.now() < (failed?.until ?? 0);
    if (callback === undefined || waiting.length < 2 || isResting) return waiting[0]?.line;
    const views = waiting.map(
      ({ line, next: { id, priority, submittedAt } }): WaitingBuilder => ({
        ...builderView(line.builder),
        next: { id, priority, submittedAt },
      }),
    );
    try {
      const [first] = await withDeadline(clock, DEADLINE, 'it', () => callback(views));
      self.setProblem();
      return (waiting.find(({ line }) => line.builder.name === first?.name) ?? waiting[0])?.line;
    } catch (error) {
      failed = { callback, until: clock.now() + REST_AFTER_FAILURE };
      self.setProblem(
        `prioritizeBuilders failed, so the oldest request goes first: ${messageOf(error)}`,
      );
      return waiting[0]?.line;
    }
  };
}

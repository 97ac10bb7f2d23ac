import { defineReporter, messageOptions, selectMessages, selectProgress, z } from 'millwright/sdk';
import { expect } from 'vitest';

const options = messageOptions.extend({ progress: z.boolean().default(false), act: z.any() });

const Recorder = defineReporter({
  type: 'Recorder',
  options,
  select: (given) => (given.progress ? selectProgress() : selectMessages(given)),
  create: (self) => ({
    deliver: (report, sender) => self.options.act(report, sender, self.options),
  }),
});

/** A reporter that keeps what it is given. `before` may throw, to play a receiver that fails. */
export function recorder({ before, markup, ...given } = {}) {
  const reports = [];
  async function act(report, sender, current) {
    await before?.(report, sender);
    reports.push({ ...report, message: await sender.message(current, markup) });
  }
  return {
    spec: Recorder({ ...given, act }),
    reports,
    async titles(count) {
      await expect.poll(() => reports.length).toBeGreaterThanOrEqual(count);
      return reports.map(({ title }) => title);
    },
  };
}

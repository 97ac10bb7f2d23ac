import { execFileSync } from 'node:child_process';
import { chromium } from 'playwright-core';
import { Api } from '../api.ts';
import { quantile, repeated, timed } from '../measure.ts';
import { startMillwright } from '../millwright.ts';
import { ms, printing } from '../workloads.ts';
import type { Scenario } from './scenario.ts';

export const longLog: Scenario = {
  unit: 'lines of a log',
  sizes: [100_000, 1_000_000],
  async run(size, folder) {
    const master = await startMillwright({
      folder,
      workerNames: ['w1'],
      builders: { test: [printing(size)] },
    });
    const api = new Api(master);
    await api.finished([await api.force(1)]);
    const executablePath = execFileSync('sh', ['-c', 'command -v chromium'], {
      encoding: 'utf8',
    }).trim();
    const browser = await chromium.launch({
      executablePath,
      args: ['--disable-quic', '--disable-gpu', '--disable-background-networking'],
    });
    const openings = await repeated(5, async () => {
      const page = await browser.newPage();
      const seconds = await timed(async () => {
        await page.goto(`${master.url}#/builders/1/builds/1/steps/0/logs/stdio`);
        await page.locator('.line:not(.absent)').first().waitFor();
      });
      await page.close();
      return seconds;
    });
    await Promise.all([browser.close(), master.stop()]);
    return {
      'Open it in Chromium, in a new tab with an empty cache (median of 5)': ms(
        quantile(openings, 0.5),
      ),
    };
  },
};

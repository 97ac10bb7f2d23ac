// npm run bench [-- WORKLOAD... [--alone]]: runs each workload on Buildbot and on Millwright.
import { parseArgs } from 'node:util';
import { Api } from './api.ts';
import { CONTENDERS } from './contenders.ts';
import { inFolder } from './in_folder.ts';
import { printHead, printRow, round, show } from './table.ts';
import { type Figures, WORKLOADS, type Workload } from './workloads.ts';

const { positionals, values } = parseArgs({
  allowPositionals: true,
  options: { alone: { type: 'boolean' } },
});

function measure(
  contender: keyof typeof CONTENDERS,
  { workers, builders, run }: Workload,
): Promise<Figures> {
  return inFolder(async (folder) => {
    const workerNames = Array.from({ length: workers }, (_, index) => `w${index + 1}`);
    const master = await CONTENDERS[contender]({ folder, workerNames, builders });
    try {
      const api = new Api(master);
      const figures = await run(api, master);
      await api.checkAllSucceeded();
      return figures;
    } finally {
      await master.stop();
    }
  });
}

printHead('Workload', 'Buildbot', 'Millwright', 'Ratio', 'The commands alone');
for (const name of positionals.length > 0 ? positionals : Object.keys(WORKLOADS)) {
  const workload = WORKLOADS[name];
  if (workload === undefined)
    throw new Error(`the workloads are ${Object.keys(WORKLOADS).join(', ')}`);
  const theirs = values.alone ? {} : await measure('Buildbot', workload);
  const ours = await measure('Millwright', workload);
  const bare = (await workload.alone?.()) ?? {};
  for (const [caption, figure] of Object.entries(ours)) {
    const other = theirs[caption];
    printRow(
      caption,
      show(other),
      show(figure),
      other ? round(other[0] / figure[0]) : '',
      show(bare[caption]),
    );
  }
}
process.exit(0);

import { Hub } from 'millwright/sdk';
import { requireProgram, sourceStepContract } from 'millwright/sdk/testing';
import { beforeEach } from 'vitest';
import { sourceSubjects } from '../../test/test_support/source_subjects.ts';
import { workerContract } from '../../test/test_support/worker_contract.ts';
import {
  connectionTo,
  launchStockWorker,
  PROGRAM,
  STOCK,
  startStockLab,
} from './test_support/stock_worker.ts';

beforeEach((context) => requireProgram(context, ...PROGRAM));

workerContract({
  connect: async () => (await startStockLab()).connection,
  exceptions: {
    'ends when the shell does, though a child keeps the pipe open':
      'it waits for the pipes to close',
    'kills a whole group that ignores SIGTERM': 'after SIGTERM it forgets the group',
    'gives SIGTERM its time, and then kills what outlives the shell':
      'after SIGTERM it forgets the group',
    'kills a command that ignores its interruptSignal': 'it sends that signal, and no other',
    'decodes what is not clean text': 'it knows one encoding, its own',
    'reads a log file anew when it is rewritten': 'it reads on from where it was',
  },
});

sourceStepContract(sourceSubjects.git, {
  spec: STOCK,
  async connect(master) {
    launchStockWorker((await master.get(Hub)).localUrl);
    await connectionTo(master);
  },
});

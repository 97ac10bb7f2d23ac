import { startLab } from '../../test/test_support/lab.ts';
import { workerContract } from '../../test/test_support/worker_contract.ts';

workerContract({
  async connect() {
    const lab = await startLab();
    lab.launch();
    return lab.connection();
  },
});

// It is JavaScript because a thread starts without the loader that reads TypeScript.
import { parentPort } from 'node:worker_threads';
import { compareSync } from 'bcryptjs';

parentPort?.on('message', ({ password, hash }) => {
  parentPort?.postMessage(compareSync(password, hash));
});

import { readdirSync, readFileSync } from 'node:fs';

/** The seconds that something takes. */
export async function timed(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}

/** `0.5` gives the median. */
export function quantile(values: readonly number[], share: number): number {
  return (
    values.toSorted((a, b) => a - b)[
      Math.min(values.length - 1, Math.floor(values.length * share))
    ] ?? Number.NaN
  );
}

export async function repeated<Value>(times: number, work: () => Promise<Value>): Promise<Value[]> {
  const values: Value[] = [];
  for (let count = 0; count < times; count++) values.push(await work());
  return values;
}

/** The seconds of CPU that a process has used, in all its threads. */
export function cpuOf(pid: number): number {
  const fields = readFileSync(`/proc/${pid}/stat`, 'utf8')
    .replace(/^.*\) /, '')
    .split(' ');
  const TICKS_IN_A_SECOND = 100;
  return (Number(fields[11]) + Number(fields[12])) / TICKS_IN_A_SECOND;
}

/** The resident memory of a process, in MiB: now, or at its peak. */
export function memoryOf(pid: number, which: 'VmRSS' | 'VmHWM' = 'VmRSS'): number {
  const [, kib] =
    new RegExp(`${which}:\\s*(\\d+)`).exec(readFileSync(`/proc/${pid}/status`, 'utf8')) ?? [];
  return Number(kib) / 1024;
}

export function openFilesOf(pid: number): number {
  return readdirSync(`/proc/${pid}/fd`).length;
}

/** The seconds that each asking took, asked every 50 ms while something else goes on. */
export async function latenciesDuring(
  work: Promise<unknown>,
  ask: () => Promise<unknown>,
): Promise<number[]> {
  const askings: Promise<number>[] = [];
  // On a timer, so that a master which stalls is charged for every asking that it keeps waiting.
  const timer = setInterval(() => askings.push(timed(ask)), 50);
  await work.finally(() => clearInterval(timer));
  return Promise.all(askings);
}

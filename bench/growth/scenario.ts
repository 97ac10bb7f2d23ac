import type { Figures } from '../workloads.ts';

/** Millwright alone, at several sizes. */
export interface Scenario {
  /** What the size counts. */
  readonly unit: string;
  readonly sizes: readonly number[];
  run(size: number, folder: string): Promise<Figures>;
}

export const names = (prefix: string, count: number): string[] =>
  Array.from({ length: count }, (_, index) => `${prefix}${index + 1}`);

import type { Figures } from './workloads.ts';

/** Three significant digits. */
export function round(value: number): string {
  return Number(value.toPrecision(3)).toLocaleString('en-US', { maximumFractionDigits: 4 });
}

export function printRow(...cells: string[]): void {
  console.log(`| ${cells.join(' | ')} |`);
}

export function printHead(...cells: string[]): void {
  printRow(...cells);
  console.log(`|${'---|'.repeat(cells.length)}`);
}

export function show(figure: Figures[string] | undefined): string {
  return figure ? `${round(figure[0])} ${figure[1]}`.trim() : '';
}

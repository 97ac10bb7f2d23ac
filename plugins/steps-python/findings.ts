import { Excerpt, type Step, storeTally, TestTally } from 'millwright/sdk';

const LOG_SIZE = 1024 * 1024;

/** One message of a checker. */
export interface Finding<Category extends string> {
  readonly category: Category;
  /** The checker's own code for it, if it has codes. */
  readonly code?: string | undefined;
  readonly path?: string | undefined;
  readonly line?: number | undefined;
  readonly message: string;
}

/** Counts a checker's messages by category, in bounded memory. */
export class Findings<Category extends string> {
  readonly #tally = new TestTally();
  readonly #groups: ReadonlyMap<Category, { count: number; readonly lines: Excerpt }>;

  constructor(categories: readonly Category[]) {
    this.#groups = new Map(
      categories.map((category) => [category, { count: 0, lines: new Excerpt(LOG_SIZE) }]),
    );
  }

  get total(): number {
    return this.#tally.total;
  }

  count(category: Category): number {
    return this.#groups.get(category)?.count ?? 0;
  }

  /** `printed` is the line as the checker wrote it. */
  add(finding: Finding<Category>, printed: string): void {
    const { category, code, path = null, line = null, message } = finding;
    const group = this.#groups.get(category);
    if (group === undefined) return;
    group.count++;
    group.lines.addLine(printed);
    this.#tally.add({ name: code ?? category, status: 'failed', path, line, message });
  }

  /** Sets a statistic and a property `TOOL-CATEGORY`, writes a log for each, and returns a summary. */
  async report(step: Step, tool: string, storesResults = true): Promise<string> {
    const words = [tool];
    const record = (name: string, count: number): void => {
      step.setStatistic(`${tool}-${name}`, count);
      step.setProperty(`${tool}-${name}`, count);
    };
    for (const [category, { count, lines }] of this.#groups) {
      record(category, count);
      if (count === 0) continue;
      words.push(`${category}=${count}`);
      step.log(category, 'text').write(`${lines.text}\n`);
    }
    record('total', this.total);
    if (storesResults) await storeTally(step, tool, this.#tally);
    return words.join(' ');
  }
}

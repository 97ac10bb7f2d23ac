import { createHash } from 'node:crypto';
import type { WorkerFiles } from '../steps/mod.ts';
import { WorkerFileError } from '../workers/mod.ts';

const PATCHED = 'millwright-patched';

/**
 * Files among a tool's own, whose names say that a checkout was completed, of what, and whether it
 * has been patched since. There they vanish with the checkout, and one listing reads them all.
 */
export class CheckoutMarks {
  readonly #files: WorkerFiles;
  readonly #folder: string;
  readonly #complete: string;

  constructor(files: WorkerFiles, metadataFolder: string, identity: readonly unknown[]) {
    this.#files = files;
    this.#folder = metadataFolder;
    const digest = createHash('sha256').update(JSON.stringify(identity)).digest('hex');
    this.#complete = `millwright-${digest.slice(0, 16)}`;
  }

  async read(): Promise<'absent' | 'foreign' | 'patched' | 'complete'> {
    try {
      const names = await this.#files.listdir(this.#folder);
      if (!names.includes(this.#complete)) return 'foreign';
      return names.includes(PATCHED) ? 'patched' : 'complete';
    } catch (error) {
      if (error instanceof WorkerFileError) return 'absent';
      throw error;
    }
  }

  setComplete(): Promise<void> {
    return this.#write(this.#complete, 'Without this file, the checkout is made anew.\n');
  }

  setPatched(): Promise<void> {
    return this.#write(PATCHED, 'The next build must undo a patch.\n');
  }

  clearPatched(): Promise<void> {
    return this.#files.remove(`${this.#folder}/${PATCHED}`);
  }

  #write(name: string, text: string): Promise<void> {
    return this.#files.download({ path: `${this.#folder}/${name}` }, text);
  }
}

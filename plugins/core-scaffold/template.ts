/** What sets one kind of plugin apart. Each function takes the name of the plugin's type. */
export interface Template {
  /** The kind's name in a manifest. */
  readonly kind: string;
  /** Ends the type's name, since that is unique among all kinds. */
  readonly suffix: string;
  readonly description: string;
  /** Rows of the README's table: name, default and meaning. */
  readonly options: readonly (readonly [string, string, string])[];
  /** The lines of a configuration that uses it. */
  config(type: string): readonly string[];
  source(type: string): string;
  test(type: string): string;
}

/** Lines for a configuration whose subject needs something to build. */
export const WORKER = `workers: [{ type: 'LocalWorker', name: 'local' }],`;
export const BUILDER = `builders: [{ name: 'test', workerNames: ['local'], steps: [] }],`;

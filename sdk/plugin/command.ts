import type { z } from 'zod';
import type { PluginInfo } from './host.ts';
import type { Logger } from './lifecycle.ts';
import type { Needs, Provided } from './token.ts';

/** How a command boots a master inside its own process. */
export interface BootOptions<Wanted extends Needs> {
  readonly basedir: string;
  /** Further plugin folders. */
  readonly plugins?: readonly string[];
  /**
   * The services to hand back. Only they, the components in their settings and the needs of both
   * start. The settings of any other service are left unread.
   */
  readonly needs: Wanted;
  /** Makes the configuration to run from the one that the basedir holds. */
  adapt?(config: Readonly<Record<string, unknown>>): Record<string, unknown>;
  readonly log?: Logger;
  /** A folder for state, in place of the basedir's own. */
  readonly stateDir?: string;
  /** Objects that take the place of services, by the names of their tokens. */
  readonly replacements?: Readonly<Record<string, unknown>>;
}

/** Part of a master, running inside a command. */
export interface Booted<Wanted extends Needs> {
  readonly services: Provided<Wanted>;
  /** Puts another configuration in force, as it is given. */
  reconfigure(config: Readonly<Record<string, unknown>>): Promise<unknown>;
  stop(): Promise<void>;
}

/** The copy of Millwright that is running. */
export interface Installation {
  /** The folder of its package. */
  readonly folder: string;
  readonly sdkVersion: string;
}

/** What a command gets besides its arguments. */
export interface CommandContext {
  /** Aborts at the first SIGINT or SIGTERM. A command that never reads it is ended by them. */
  readonly signal: AbortSignal;
  /** The version of Millwright. */
  readonly version: string;
  readonly installation: Installation;
  /** Writes a line to standard output, or under `--json` to standard error. */
  print(line: string): void;
  /** Writes a result: under `--json` the data on one line, or else these lines, made `printable`. */
  show(data: unknown, lines: readonly string[]): void;
  /** Whether `--json` was given. */
  readonly json: boolean;
  /**
   * Asks the master that runs in a basedir to do what was registered with `Host.onControl`. Throws
   * `NoMaster` if there is none, or if it goes before it answers.
   */
  control(basedir: string, action: string, params?: unknown): Promise<unknown>;
  /**
   * Ends the command by running a CommonJS file, at an absolute path, with these arguments. The exit
   * status is the script's. If the manifest of a bundled plugin, or of one under `--plugins`, lists
   * the command under `handsOver`, the script has a process that has loaded nothing of Millwright.
   */
  handOver(script: string, args: readonly string[]): Promise<never>;
  /** The plugins that a master in a basedir could use. */
  plugins(basedir: string, folders?: readonly string[]): Promise<readonly PluginInfo[]>;
  /** Starts part of a master in this process, without taking its basedir. */
  boot<Wanted extends Needs>(options: BootOptions<Wanted>): Promise<Booted<Wanted>>;
}

/** A flag of a command. */
export interface Flag {
  /** Such as `--master <url>`, or `--wait`. */
  readonly usage: string;
  readonly description: string;
  /** Whether it may be given many times, to make a list. */
  readonly repeatable?: boolean;
  /** A variable of the environment that gives its default. */
  readonly env?: string;
  /** Another flag, such as `--basedir`, whose use sets aside this one's default. */
  readonly yieldsTo?: string;
}

/** What `defineCommand` takes. */
export interface CommandDefinition<Schema extends z.ZodObject = z.ZodObject> {
  /** One word, or two for a subcommand. */
  readonly name: string;
  readonly description: string;
  /** Descriptions by usage, such as `<builder>`, `[basedir]` or `[files...]`. */
  readonly operands?: Readonly<Record<string, string>>;
  readonly flags?: readonly Flag[];
  /** Whether it takes `--json`. Its results then go through `show`. */
  readonly json?: boolean;
  /** Checks operands and flags together, each under its name in camelCase. */
  readonly input: Schema;
  /** Returns the exit status, or nothing for 0. */
  run(input: z.output<Schema>, context: CommandContext): Promise<number | undefined>;
}

/**
 * Defines a subcommand of `kernel`.
 *
 * @example
 * const hello = defineCommand({
 *   name: 'hello',
 *   description: 'Greet someone',
 *   operands: { '<who>': 'whom to greet' },
 *   input: z.object({ who: z.string() }),
 *   async run({ who }, { print }) {
 *     print(`Hello, ${who}`);
 *   },
 * });
 */
export function defineCommand<Schema extends z.ZodObject>(
  definition: CommandDefinition<Schema>,
): CommandDefinition {
  return definition;
}

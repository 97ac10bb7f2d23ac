import type { z } from 'zod';
import type { Checked } from './check.ts';
import type { ComponentDefinition } from './component.ts';
import { token } from './token.ts';

/** A plugin that the kernel has found. */
export interface PluginInfo {
  readonly name: string;
  readonly version: string;
  readonly description: string;
  /** Its entry file. */
  readonly path: string;
  readonly loaded: boolean;
}

/** The health of one running service or component. */
export interface Health {
  /** `service`, or the component's kind. */
  readonly kind: string;
  readonly name: string;
  readonly problem: string | null;
}

/** The process that the plugins run in. */
export interface Host {
  /** The version of Millwright. */
  readonly version: string;
  /** The folder of the configuration, as an absolute path. */
  readonly basedir: string;
  /** The folder for state, which only the owner can open. */
  readonly stateDir: string;
  /** Aborts when the master begins to stop, before any service is stopped. */
  readonly stopping: AbortSignal;
  /** Whether a whole configuration is in force, with no start or reconfiguration under way. */
  isSettled(): boolean;
  /** Calls back each time that `isSettled` becomes true, until the signal aborts. */
  onSettled(listener: () => void, signal: AbortSignal): void;
  /** Answers an action that a command sends with `control`, until the signal aborts. */
  onControl(action: string, answer: (params: unknown) => unknown, signal: AbortSignal): void;
  /** Passes every later line of the master's log through `mask`, until the signal aborts. */
  maskLog(mask: (line: string) => string, signal: AbortSignal): void;
  /** Begins to stop the master. */
  stop(reason: string): void;
  /** Begins to stop the master, which `kernel run` then starts again with nothing kept in memory. */
  restart(reason: string): void;
  plugins(): readonly PluginInfo[];
  health(): readonly Health[];
}

/** The process that the plugins run in. The kernel provides it. */
export const Host = token<Host>('host');

/** For plugins that host components of their own kind, or meet them after the start. */
export interface Components {
  /** Checks a value that may hold components, and loads the plugins that offer them. */
  check<Schema extends z.ZodType>(
    schema: Schema,
    value: unknown,
  ): Promise<Checked<z.output<Schema>>>;
  /** The services that a component type declared, started if they were not. */
  needsOf(definition: ComponentDefinition): Promise<object>;
}

/** The catalogue of component types. The kernel provides it. */
export const Components = token<Components>('components');

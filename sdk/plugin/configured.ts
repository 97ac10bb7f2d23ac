import { z } from 'zod';
import { addProblems, type Checked, check } from './check.ts';
import { checkScope } from './check_scope.ts';
import {
  type ComponentDefinition,
  type ComponentSpec,
  type Kind,
  linkedDefinition,
} from './component.ts';
import { messageOf } from './errors.ts';
import type { Report } from './lifecycle.ts';
import { isPlainObject } from './plain_data.ts';
import type { Problem } from './problem.ts';
import { suggest } from './suggest.ts';

/** A component of a configuration whose options have been checked. */
export class Configured<Behaviour = unknown, Options = unknown> {
  readonly definition: ComponentDefinition<Behaviour>;
  /** The options, with their defaults. */
  readonly options: Options;
  /** The options as they were written. */
  readonly spec: Readonly<Record<string, unknown>>;

  constructor(
    definition: ComponentDefinition<Behaviour>,
    options: Options,
    spec: Readonly<Record<string, unknown>>,
  ) {
    this.definition = definition;
    this.options = options;
    this.spec = spec;
  }
}

/**
 * The schema of an option that holds a component of some kind, whichever plugin offers its type.
 *
 * @example
 * z.object({ boards: z.array(component(BoardKind)) });
 */
export function component<Behaviour>(
  kind: Kind<Behaviour>,
  { defaultType }: { readonly defaultType?: string } = {},
): z.ZodType<Configured<Behaviour>, ComponentSpec> {
  const schema = z.custom<ComponentSpec>().transform((spec, context) => {
    const checked = configure(kind, spec, defaultType);
    if (checked.ok) return checked.value;
    addProblems(context, checked.problems);
    return z.NEVER;
  });
  return schema.meta({ componentKind: kind.name });
}

/** The definition that a value names, if it is a component's spec. */
export function definitionFor(value: unknown): ComponentDefinition | undefined {
  if (!isPlainObject(value) || typeof value.type !== 'string') return undefined;
  const linked = linkedDefinition(value);
  return linked?.type === value.type ? linked : checkScope().definitionOf(value.type);
}

/** Runs a `checkConfig` hook, and takes a throw as one more problem. */
export function collectProblems(checkConfig: (report: Report) => void): Problem[] {
  const problems: Problem[] = [];
  try {
    checkConfig((path, message) => problems.push({ path, message }));
  } catch (error) {
    problems.push({ path: [], message: messageOf(error) });
  }
  return problems;
}

function configure<Behaviour>(
  kind: Kind<Behaviour>,
  spec: unknown,
  defaultType: string | undefined,
): Checked<Configured<Behaviour>> {
  const refuse = (path: string[], message: string): Checked<never> => ({
    ok: false,
    problems: [{ path, message }],
  });
  if (typeof spec === 'function' && 'definition' in spec) {
    return refuse([], 'is a factory that was not called. Add "()" after its name.');
  }
  if (!isPlainObject(spec)) return refuse([], `expected a ${kind.name}, as { type, ...options }`);
  const { type = defaultType, ...options } = spec;
  if (typeof type !== 'string') return refuse(['type'], `is required, to name a ${kind.name}`);
  const definition = definitionFor(spec) ?? checkScope().definitionOf(type);
  if (definition === undefined) {
    const hint = suggest(type, checkScope().typesOf(kind.name));
    const advice = hint || ' Is its plugin installed, or in a --plugins folder?';
    return refuse(['type'], `no ${kind.name} type is named ${JSON.stringify(type)}.${advice}`);
  }
  if (definition.kind !== kind.name) {
    return refuse(['type'], `${type} is a ${definition.kind}, but a ${kind.name} belongs here`);
  }
  const checked = check(definition.options, options);
  if (!checked.ok) return checked;
  const problems = collectProblems((report) => definition.checkConfig?.(checked.value, report));
  if (problems.length > 0) return { ok: false, problems };
  const typed = definition as ComponentDefinition<Behaviour>;
  return { ok: true, value: new Configured(typed, checked.value, spec) };
}

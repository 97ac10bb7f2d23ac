import type { RecordKind, Where } from 'millwright/sdk';
import type { Key } from './place.ts';

/** The number that a part of a path is, in a list, or an empty list if it is none. */
export const numberIn = (text: string): number[] => (/^\d{1,9}$/.test(text) ? [Number(text)] : []);

export function byId<Kind extends RecordKind>(param: string): Key<Kind> {
  return { param, tests: (text) => numberIn(text).map((id) => ({ id }) as Where<Kind>) };
}

/** A name made of digits, such as `2024`, is found unless it is the id of another. */
export function byIdOrName<Kind extends 'builders' | 'workers' | 'schedulers'>(
  param: string,
): Key<Kind> {
  return { param, tests: (name) => [...byId<Kind>(param).tests(name), { name } as Where<Kind>] };
}

export const BUILD_NUMBER: Key<'builds'> = {
  param: 'build_number',
  tests: (text) => numberIn(text).map((number) => ({ number })),
};

export const STEP_NUMBER_OR_NAME: Key<'steps'> = {
  param: 'step_number_or_name',
  tests: (name) => [...numberIn(name).map((number) => ({ number })), { name }],
};

export const LOG_SLUG: Key<'logs'> = {
  param: 'log_slug',
  tests: (text) => [{ slug: text }, { name: text }],
};

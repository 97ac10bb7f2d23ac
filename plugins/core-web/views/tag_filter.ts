import { z } from 'millwright/sdk';
import { type Context, text } from './view.ts';

export const tagList = z.array(text).max(100).default([]);

/** As in Buildbot's addresses: `+a` is required, `-a` is excluded, and one of the bare tags must hold. */
export function hasTags(own: readonly string[], wanted: readonly string[]): boolean {
  const bare = wanted.filter((tag) => !/^[+-]/.test(tag));
  const signed = wanted.filter((tag) => /^[+-]/.test(tag));
  return (
    signed.every((tag) => own.includes(tag.slice(1)) === tag.startsWith('+')) &&
    (bare.length === 0 || bare.some((tag) => own.includes(tag)))
  );
}

export function allTags({ builders }: Context): string[] {
  return [...new Set(builders.list().flatMap(({ tags }) => tags))].sort();
}

import type { ComponentDefinition } from 'millwright/sdk';
import type { Group } from './groups.ts';
import { type Row, rowsOf } from './rows_of.ts';
import { tableOf } from './table_of.ts';

/** A type of component, with the name of the plugin that offers it. */
interface Offer {
  readonly plugin: string;
  readonly definition: ComponentDefinition;
}

interface Listed {
  readonly title: string;
  readonly rows: readonly Row[];
}

const linkTo = (heading: string): string =>
  `[${heading}](#${heading.toLowerCase().replaceAll(' ', '-')})`;

const hasOption = (rows: readonly Row[], { name }: Row): boolean =>
  rows.some((it) => it.name === name);

/** The value that most items have. */
function commonest(values: readonly string[]): string {
  const count = (value: string): number => values.filter((it) => it === value).length;
  return values.toSorted((a, b) => count(b) - count(a))[0] ?? '';
}

function listGroups(groups: readonly Group[], types: ReadonlyMap<string, Row[]>): Listed[] {
  const listed: Listed[] = [];
  for (const { title, like, except = [] } of groups) {
    const models = like.map((type) => {
      const rows = types.get(type);
      if (rows === undefined) throw new Error(`the group "${title}" names no type: ${type}`);
      return ownRows(rows, listed, () => true).filter(({ name }) => !except.includes(name));
    });
    const shared = (models[0] ?? []).filter((row) => models.every((it) => hasOption(it, row)));
    const takers = [...types.values()].filter((rows) => shared.every((it) => hasOption(rows, it)));
    const rows = shared.map((row) => {
      const all = takers.flat().filter((it) => it.name === row.name && it.meaning === row.meaning);
      const defaults = all.map((it) => it.fallback);
      const fallback = commonest(defaults);
      const isUsual = defaults.filter((it) => it === fallback).length * 2 >= all.length;
      return { ...row, fallback: isUsual ? fallback : 'by type' };
    });
    listed.push({ title, rows });
  }
  return listed;
}

const groupsOf = (rows: readonly Row[], groups: readonly Listed[]): Listed[] =>
  groups.filter((group) => group.rows.every((it) => hasOption(rows, it)));

/** The rows for which no group that the type takes has one that is `alike`. */
function ownRows(
  rows: readonly Row[],
  groups: readonly Listed[],
  alike: (own: Row, shared: Row) => boolean,
): Row[] {
  const shared = groupsOf(rows, groups).flatMap((it) => it.rows);
  return rows.filter((row) => !shared.some((it) => it.name === row.name && alike(row, it)));
}

function sectionOf({ plugin, definition }: Offer, rows: Row[], groups: Listed[]): string[] {
  const own = ownRows(rows, groups, (a, b) => a.type === b.type && a.meaning === b.meaning);
  const defaults = ownRows(rows, groups, (a, b) => a.fallback === b.fallback)
    .filter((row) => !own.includes(row))
    .map(({ name, fallback }) => `\`${name}\` is ${fallback || 'unset'}`);
  const taken = groupsOf(rows, groups).map(({ title }) => linkTo(title));
  const intro = [
    `From [\`millwright/${plugin}\`](../../plugins/${plugin}/README.md).`,
    ...(rows.length === 0 ? ['It has no options.'] : []),
    ...(taken.length > 0 ? [`Shared options: ${taken.join(', ')}.`] : []),
    ...(defaults.length > 0 ? [`Its own defaults: ${defaults.join(', ')}.`] : []),
  ];
  return [`### ${definition.type}`, intro.join(' '), ...(own.length > 0 ? [tableOf(own)] : [])];
}

/** The paragraphs that list the types of one kind, with each group of options once. */
export function kindPage(offers: readonly Offer[], groups: readonly Group[]): string[] {
  const types = new Map(
    offers.map(({ definition: { type, kind, options } }) => [
      type,
      Object.entries(options.shape).flatMap(([name, schema]) =>
        rowsOf(name, schema, { markRenderable: kind !== 'step' }),
      ),
    ]),
  );
  const listed = listGroups(groups, types);
  return [
    [...types.keys()].map(linkTo).join(' · '),
    ...(listed.length > 0 ? ['## Shared options'] : []),
    ...listed.flatMap(({ title, rows }) => [`### ${title}`, tableOf(rows)]),
    '## Types',
    ...offers.flatMap((offer) => sectionOf(offer, types.get(offer.definition.type) ?? [], listed)),
  ];
}

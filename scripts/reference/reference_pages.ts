import type { Plugin } from 'millwright/sdk';
import { GROUPS } from './groups.ts';
import { kindPage } from './kind_page.ts';
import { pageOf, rowsOf } from './rows_of.ts';
import { tableOf } from './table_of.ts';

const NOTICE =
  '<!-- `npm run reference` writes this page from the schemas. Edit those instead. -->';

const INTRODUCTION = `\
Every setting of \`master.config.ts\`, and every bundled type of component. A component is written as
\`{ type, ...options }\`, or with the factory of the same name that its plugin exports.

- Times are seconds, and sizes are bytes.
- An empty default means that the option may be left out.
- A record is an object whose keys you choose.
- A [renderable](../properties.md) option may be a \`Secret\`, and where there is a build, any other
  renderable or a function of the build. Every option of a step is renderable.
- Every password, token and key may be a [\`Secret\`](../secrets.md).
- Each plugin's README explains its behaviour and its limits.`;

const titleOf = (kind: string): string => `${kind[0]?.toUpperCase()}${kind.slice(1)}s`;
const pageWith = (paragraphs: string[]): string => `${[NOTICE, ...paragraphs].join('\n\n')}\n`;

/** The text of each page of the configuration reference by its file's name, from plugins by name. */
export function referencePages(
  plugins: ReadonlyMap<string, Plugin>,
  groups = GROUPS,
): Map<string, string> {
  const offers = [...plugins]
    .flatMap(([plugin, { components }]) => components.map((it) => ({ plugin, ...it })))
    .sort((a, b) => a.definition.type.localeCompare(b.definition.type, 'en'));
  const kinds = [...new Set(offers.map(({ definition }) => definition.kind))].sort();
  const settings = [...plugins.values()]
    .flatMap(({ services }) => services.flatMap((it) => Object.entries(it.settings)))
    .sort(([a], [b]) => a.localeCompare(b, 'en'))
    .flatMap(([name, schema]) => rowsOf(name, schema));
  const index = pageWith([
    '# Configuration reference',
    INTRODUCTION,
    '## Components',
    kinds.map((kind) => `[${titleOf(kind)}](${pageOf(kind)})`).join(' · '),
    '## Settings',
    tableOf(settings, 'Setting'),
  ]);
  const pages = kinds.map((kind): [string, string] => {
    const ofKind = offers.filter(({ definition }) => definition.kind === kind);
    const back = 'Part of the [configuration reference](README.md), which says how to read it.';
    const body = kindPage(ofKind, groups[kind] ?? []);
    return [pageOf(kind), pageWith([`# ${titleOf(kind)}`, back, ...body])];
  });
  return new Map([['README.md', index], ...pages]);
}

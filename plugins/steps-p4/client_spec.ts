import type { P4Options } from './options.ts';

/** The form that `p4 client -i` reads. */
export function clientSpec(
  options: P4Options,
  { client, root, branch }: { client: string; root: string; branch: string | null },
): string {
  const depot = [options.p4Base, branch].filter(Boolean).join('/');
  const suffix = options.p4ViewSpecSuffix ?? '';
  const pairs = options.p4ViewSpec?.map(([from, to]) => [from + suffix, to + suffix]) ?? [
    [`${depot}/...`, '...'],
    ...options.p4ExtraViews.map(([from, to]) => [`${from}/...`, `${to}/...`]),
  ];
  const view = pairs.map(([from = '', to]) => `\n\t${quoted(from)} ${quoted(`//${client}/${to}`)}`);
  const fields = [
    `Client: ${client}`,
    options.p4User && `Owner: ${options.p4User}`,
    'Description:\n\tMade by Millwright.',
    `Root: ${root}`,
    `Options: ${options.p4ClientSpecOptions}`,
    `LineEnd: ${options.p4LineEnd}`,
    options.p4ClientType && `Type: ${options.p4ClientType}`,
    options.stream ? `Stream: ${depot}` : `View:${view.join('')}`,
  ];
  return `${fields.filter(Boolean).join('\n\n')}\n`;
}

function quoted(path: string): string {
  return /\s/.test(path) ? `"${path}"` : path;
}

import type { RecordKind } from 'millwright/sdk';
import type { Columns, StoredField } from '../query/columns.ts';
import { Resource } from '../query/resource.ts';
import { derived } from '../query/shape.ts';
import { FLAG, INTEGER, listOf, orNull, PROPERTIES, TEXT } from '../query/value_types.ts';

const patches = new Resource('patches', 'patch', (column) => ({
  patchid: column.plain('id', INTEGER),
  body: derived(TEXT, ({ body }) => new TextDecoder().decode(body)),
  level: column.plain('level', INTEGER),
  subdir: derived(TEXT, ({ subdir }) => subdir ?? '.'),
  author: column.plain('author', TEXT),
  comment: column.plain('comment', TEXT),
}));

function version<Kind extends RecordKind & ('changes' | 'sourceStamps')>(
  column: Columns<Kind>,
): Record<string, StoredField<Kind>> {
  return {
    codebase: column.plain('codebase', TEXT),
    repository: column.plain('repository', TEXT),
    project: column.plain('project', TEXT),
    branch: column.plain('branch', orNull(TEXT)),
    revision: column.plain('revision', orNull(TEXT)),
  };
}

export const sourceStamps = new Resource('sourceStamps', 'sourcestamp', (column) => ({
  ssid: column.plain('id', INTEGER),
  ...version(column),
  created_at: column.time('createdAt'),
  patch: patches.embedded(({ patchId }) => patchId),
}));

export const changes = new Resource('changes', 'change', (column) => ({
  changeid: column.plain('id', INTEGER),
  parent_changeids: {
    ...derived(listOf(INTEGER), ({ parentId }) => (parentId === null ? [] : [parentId])),
    where: ({ values }) => ({ parentId: { in: values.map(Number) } }),
  },
  author: column.plain('author', TEXT),
  committer: column.plain('committer', orNull(TEXT)),
  comments: column.plain('comments', TEXT),
  files: column.plain('files', listOf(TEXT)),
  ...version(column),
  when_timestamp: column.time('when'),
  category: column.plain('category', orNull(TEXT)),
  revlink: column.plain('revlink', TEXT),
  properties: derived(PROPERTIES, ({ properties }) => properties),
  sourcestamp: sourceStamps.embedded(({ sourceStampId }) => sourceStampId),
  untrusted: column.plain('untrusted', FLAG),
}));

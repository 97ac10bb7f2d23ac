import type { RecordKind, Records } from 'millwright/sdk';
import type { Row } from './sql.ts';

/** How a field is kept in its column. `list` and `object` are JSON, and empty while it is null. */
type Codec = 'plain' | 'flag' | 'json' | 'list' | 'object';

/** Tables that have no public record. */
export type TableName =
  RecordKind | 'logChunks' | 'state' | 'events' | 'cursors' | 'sessions' | 'duties' | 'posts';

const [plain, flag, json, list, object] = ['plain', 'flag', 'json', 'list', 'object'] as const;
const id = plain;
const named = { id, name: plain };
const version = {
  codebase: plain,
  repository: plain,
  project: plain,
  branch: plain,
  revision: plain,
};
const ending = { complete: flag, completeAt: plain, result: plain };

const FIELDS: { readonly [Kind in RecordKind]: Readonly<Record<keyof Records[Kind], Codec>> } = {
  masters: { ...named, active: flag, lastActive: plain },
  builders: { ...named, description: plain, tags: list },
  workers: {
    ...named,
    info: object,
    paused: flag,
    pauseReason: plain,
    graceful: flag,
    masterId: id,
    agent: plain,
  },
  schedulers: { ...named, enabled: flag, masterId: id },
  changeSources: { ...named, masterId: id },
  users: { id, source: plain, identifier: plain, email: plain },
  patches: { id, level: plain, body: plain, subdir: plain, author: plain, comment: plain },
  sourceStamps: { id, ...version, patchId: id, createdAt: plain },
  changes: {
    id,
    ...version,
    author: plain,
    committer: plain,
    comments: plain,
    files: list,
    category: plain,
    revlink: plain,
    when: plain,
    properties: object,
    untrusted: flag,
    sourceStampId: id,
    parentId: id,
    userId: id,
  },
  buildsets: {
    id,
    reason: plain,
    scheduler: plain,
    externalId: plain,
    properties: object,
    untrusted: flag,
    submittedAt: plain,
    ...ending,
    parentBuildId: id,
    parentRelationship: plain,
    rebuiltBuildId: id,
  },
  requests: {
    id,
    buildsetId: id,
    builderId: id,
    priority: plain,
    waitedFor: flag,
    submittedAt: plain,
    claimed: flag,
    claimedAt: plain,
    claimedByMasterId: id,
    ...ending,
    retries: plain,
    collapseKey: plain,
    collapsedIntoId: id,
  },
  builds: {
    id,
    number: plain,
    builderId: id,
    requestId: id,
    buildsetId: id,
    workerId: id,
    masterId: id,
    startedAt: plain,
    ...ending,
    summary: plain,
    properties: object,
    lockWait: plain,
    checkpoint: json,
  },
  steps: {
    ...named,
    buildId: id,
    number: plain,
    startedAt: plain,
    locksAcquiredAt: plain,
    ...ending,
    summary: plain,
    urls: list,
    hidden: flag,
    statistics: object,
    checkpoint: json,
  },
  logs: {
    ...named,
    stepId: id,
    slug: plain,
    type: plain,
    complete: flag,
    lineCount: plain,
    size: plain,
  },
  testResultSets: {
    id,
    builderId: id,
    buildId: id,
    stepId: id,
    description: plain,
    passed: plain,
    failed: plain,
    skipped: plain,
  },
  testResults: {
    ...named,
    setId: id,
    status: plain,
    message: plain,
    path: plain,
    line: plain,
    duration: plain,
  },
  buildsetSourceStamps: { id, buildsetId: id, sourceStampId: id },
  buildsetChanges: { id, buildsetId: id, changeId: id },
  buildChanges: { id, buildId: id, changeId: id },
};

const sqlNames = new Map<string, string>();

/** The name of a table or column. */
export function sqlName(name: string): string {
  const known =
    sqlNames.get(name) ?? name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
  sqlNames.set(name, known);
  return known;
}

function fieldsOf(table: string): Readonly<Record<string, Codec>> {
  return Object.hasOwn(FIELDS, table) ? FIELDS[table as RecordKind] : {};
}

/** Throws for a field that the record does not have, so that no other name reaches SQL. */
export function codecOf(kind: RecordKind, field: string): Codec {
  const fields = fieldsOf(kind);
  const codec = Object.hasOwn(fields, field) ? fields[field] : undefined;
  if (codec === undefined) throw new TypeError(`${kind} have no field "${field}"`);
  return codec;
}

/** What is bound for a field's value. */
export function encode(table: TableName, field: string, value: unknown): unknown {
  if (value === null || value === undefined) return null;
  const codec = fieldsOf(table)[field] ?? plain;
  if (codec !== plain && codec !== flag) return JSON.stringify(value);
  return value instanceof Uint8Array
    ? Buffer.from(value.buffer, value.byteOffset, value.length)
    : value;
}

export function decode<Kind extends RecordKind>(kind: Kind, row: Row): Records[Kind] {
  const record: Row = {};
  const fields = fieldsOf(kind);
  for (const field in fields) {
    const codec = fields[field];
    const value = row[sqlName(field)];
    if (codec === plain) record[field] = value;
    else if (codec === flag) record[field] = Boolean(value);
    else if (typeof value === 'string') record[field] = JSON.parse(value);
    else record[field] = codec === list ? [] : codec === object ? {} : null;
  }
  return record as unknown as Records[Kind];
}

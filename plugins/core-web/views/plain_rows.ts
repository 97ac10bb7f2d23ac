import {
  type Build,
  type Buildset,
  type Change,
  type Json,
  type LogRecord,
  type Properties,
  RESULT_NAMES,
  type Result,
  type SourceStamp,
  type StepRecord,
} from 'millwright/sdk';
import type {
  BuildsetRow,
  ChangeRow,
  LogRow,
  Mark,
  Named,
  PropertyRow,
  StampRow,
  Status,
  StepRow,
} from '../wire/rows.ts';

const LONGEST_SUBJECT = 200;
const LONGEST_VALUE = 10_000;

export const statusOf = ({ result }: { readonly result: Result | null }): Status =>
  result === null ? 'running' : RESULT_NAMES[result];

export const namedOf = ({ id, name }: Named): Named => ({ id, name });

export const shortened = (text: string, length: number): string =>
  text.length > length ? `${text.slice(0, length)}…` : text;

export const subjectOf = (text: string): string =>
  shortened(text.trimStart().split(/\r?\n/, 1)[0] ?? '', LONGEST_SUBJECT);

const RESULT = RESULT_NAMES.join('|');

/** A summary without the result in brackets at its end, which a sign beside it tells. */
const summaryOf = ({ summary }: { readonly summary: string }): string =>
  subjectOf(summary).replace(new RegExp(` \\((${RESULT})\\)$`), '');

/** That of a build begins with its result, and then goes on with that of a step. */
export const buildSummaryOf = (build: Build): string =>
  summaryOf(build).replace(new RegExp(`^(failed|${RESULT}) `), '$1: ');

export const textOf = (value: Json): string =>
  shortened(typeof value === 'string' ? value : JSON.stringify(value), LONGEST_VALUE);

/** A property, if it is a text that says something. */
export function wordOf({ properties }: Build, name: string): string | null {
  const value = properties[name]?.[0];
  return typeof value === 'string' && value !== '' ? subjectOf(value) : null;
}

export function markOf(build: Build): Mark {
  const { builderId, number, startedAt, completeAt } = build;
  return { builderId, number, status: statusOf(build), startedAt, completeAt };
}

export function changeRow(change: Change): ChangeRow {
  const { id, author, branch, revision, revlink, when } = change;
  return { id, author, subject: subjectOf(change.comments), branch, revision, revlink, when };
}

export function buildsetRow(buildset: Buildset): BuildsetRow {
  const { id, scheduler, untrusted, submittedAt: startedAt, completeAt } = buildset;
  const reason = textOf(buildset.reason);
  return { id, reason, scheduler, untrusted, status: statusOf(buildset), startedAt, completeAt };
}

export function stampRow(stamp: SourceStamp): StampRow {
  const { codebase, repository, branch, revision, patchId } = stamp;
  return { codebase, repository, branch, revision, isPatched: patchId !== null };
}

export function propertyRows(properties: Properties): PropertyRow[] {
  return Object.entries(properties)
    .map(([name, [value, source]]) => ({ name, value: textOf(value), source }))
    .sort((a, b) => a.name.localeCompare(b.name));
}

export function logRow({ id, name, slug, type, complete, lineCount, size }: LogRecord): LogRow {
  return { id, name, slug, type, complete, lineCount, size };
}

export function stepRow(step: StepRecord, logs: readonly LogRecord[]): StepRow {
  const { id, name, number, startedAt, completeAt, locksAcquiredAt, urls } = step;
  const times = { startedAt, completeAt, locksAcquiredAt };
  const [summary, rows] = [summaryOf(step), logs.map(logRow)];
  return { id, name, number, summary, status: statusOf(step), ...times, urls, logs: rows };
}

import {
  fingerprint,
  type IncomingChange,
  isPlainObject,
  type Json,
  jsonSchema,
} from 'millwright/sdk';
import type { Account, GerritEvent } from './event.ts';
import type { GerritOptions } from './options.ts';

const PATCH_SET_REF = /^refs\/changes\/\d+\/\d+\/\d+$/;
const LONGEST_PROPERTY = 10_000;

/** The change that an event stands for, if it stands for one. */
export function changeOf(event: GerritEvent, options: GerritOptions): IncomingChange | undefined {
  if (!options.handledEvents.includes(event.type)) return undefined;
  const found =
    event.type === 'ref-updated' ? ofRefUpdate(event, options) : ofPatchSet(event, options);
  if (found === undefined) return undefined;
  const { username, gerritServer, gerritPort } = options;
  const { gitBaseUrl = `ssh://${username}@${gerritServer}:${gerritPort}` } = options;
  const repository = `${gitBaseUrl.replace(/\/$/, '')}/${found.project}`;
  // A patch set is created once, however it is heard of. Other events can recur.
  const occasion =
    event.type === 'patchset-created' ? [] : [event.eventCreatedOn, event.author, event.comment];
  const { eventCreatedOn, ...rest } = event;
  return {
    ...found,
    repository,
    category: event.type,
    source: 'git',
    key: `gerrit:${fingerprint([repository, event.type, found.branch, found.revision, occasion])}`,
    properties: {
      ...Object.fromEntries(flattened('event', rest)),
      'event.source': 'GerritChangeSource',
      ...(event.change && { target_branch: event.change.branch }),
    },
  };
}

function ofPatchSet(
  { type, change, patchSet, newRev }: GerritEvent,
  { trustedUploaders }: GerritOptions,
): IncomingChange | undefined {
  if (change === undefined || patchSet === undefined) return undefined;
  const isMerged = type === 'change-merged';
  // The uploader counts, since anybody may add a patch set to another's change.
  const { username, email } = patchSet.uploader ?? {};
  const isTrusted =
    trustedUploaders === true || trustedUploaders.some((it) => it === username || it === email);
  return {
    author: nameOf(change.owner),
    project: change.project,
    branch: isMerged ? change.branch : patchSet.ref,
    revision: (isMerged && newRev) || patchSet.revision,
    revlink: change.url,
    comments: change.subject,
    untrusted: !isMerged && !isTrusted,
  };
}

function ofRefUpdate(
  { refUpdate, submitter }: GerritEvent,
  { handledEvents, trustedUploaders }: GerritOptions,
): IncomingChange | undefined {
  if (refUpdate === undefined || /^0+$/.test(refUpdate.newRev)) return undefined;
  const { refName, project, newRev } = refUpdate;
  const isPatchSet = PATCH_SET_REF.test(refName);
  // Under its other refs, Gerrit keeps its own records.
  const isCode = isPatchSet
    ? !handledEvents.includes('patchset-created')
    : !/^refs\/(?!heads\/|tags\/)/.test(refName);
  if (!isCode) return undefined;
  return {
    author: nameOf(submitter),
    project,
    branch: refName.replace(/^refs\/heads\//, ''),
    revision: newRev,
    comments: `${refName} was updated`,
    untrusted: isPatchSet && trustedUploaders !== true,
  };
}

function nameOf({ username = 'gerrit', name = username, email }: Account = {}): string {
  return email === undefined ? name : `${name} <${email}>`;
}

/** Texts are cut, so that a long message cannot put the properties over their limit. */
function flattened(path: string, value: unknown): [string, Json][] {
  if (isPlainObject(value)) {
    return Object.entries(value).flatMap(([key, item]) => flattened(`${path}.${key}`, item));
  }
  if (value === undefined) return [];
  return [
    [path, typeof value === 'string' ? value.slice(0, LONGEST_PROPERTY) : jsonSchema.parse(value)],
  ];
}

import {
  cutText,
  type FinishedReport,
  type LogRecord,
  type Reader,
  type Sender,
} from 'millwright/sdk';
import type { MailOptions } from './mail_options.ts';

interface Attachment {
  readonly filename: string;
  readonly content: Buffer;
  readonly contentType: string;
}

const MOST_LOGS = 100;
const TEXT = 'text/plain; charset=utf-8';

const fileName = (name: string): string =>
  cutText(name.replace(/[^\p{L}\p{N}._-]+/gu, '_'), { characters: 100 });

/** The patches that fit whole, then the logs, of which long ones keep their ends. */
export async function attachmentsOf(
  builds: readonly FinishedReport[],
  { addLogs, addPatch, maxAttachmentSize }: MailOptions,
  store: Reader,
  sender: Sender,
): Promise<Attachment[]> {
  const attachments: Attachment[] = [];
  let room = maxAttachmentSize;
  function attach(filename: string, content: Buffer, contentType = TEXT): void {
    attachments.push({ filename, content, contentType });
    room -= content.length;
  }

  for (const { patchId, codebase } of (addPatch && builds[0]?.sourceStamps) || []) {
    const patch = patchId === null ? undefined : await store.get('patches', patchId);
    if (patch === undefined) continue;
    const name = fileName(codebase || 'source');
    if (patch.body.length <= room) attach(`${name}.patch`, Buffer.from(patch.body), 'text/x-diff');
    else attach(`${name}.patch.txt`, Buffer.from('The patch is too large to attach.\n'));
  }

  const logs = addLogs === false ? [] : await logsOf(builds, addLogs, store);
  // The smallest go first, so that the large ones share whatever those do not need.
  for (const [index, { name, log }] of logs.sort((a, b) => a.log.size - b.log.size).entries()) {
    const share = Math.floor(Math.max(0, room) / (logs.length - index));
    const { text, isWhole } = await sender.logText(log.id, share);
    attach(`${fileName(name)}${isWhole ? '' : '.end'}.txt`, Buffer.from(text));
  }
  return attachments;
}

async function logsOf(
  builds: readonly FinishedReport[],
  wanted: true | readonly string[],
  store: Reader,
): Promise<{ name: string; log: LogRecord }[]> {
  const found = [];
  for (const { builder, steps, failure } of builds) {
    const where = { stepId: { in: steps.map(({ id }) => id) } };
    for (const log of await store.find('logs', { where })) {
      const name = `${steps.find(({ id }) => id === log.stepId)?.name}.${log.name}`;
      if (wanted !== true && !wanted.includes(name) && !wanted.includes(log.name)) continue;
      const rank = log.stepId === failure?.step.id ? 0 : 1;
      found.push({ name: builds.length > 1 ? `${builder.name}.${name}` : name, log, rank });
    }
  }
  return found.sort((a, b) => a.rank - b.rank).slice(0, MOST_LOGS);
}

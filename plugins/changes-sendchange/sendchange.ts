import { readFile } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import {
  connectToMaster,
  decodeText,
  defineCommand,
  messageOf,
  type PostedChange,
  UsageError,
  UserError,
} from 'millwright/sdk';
import { readGitPush } from './read_git_push.ts';
import { readJsonLines } from './read_json_lines.ts';
import { readSvnCommit } from './read_svn_commit.ts';
import { flags, SCRIPTS, type SendchangeInput, sendchangeInput } from './sendchange_input.ts';
import { submitChanges } from './submit_changes.ts';

const TOOL_DEADLINE_MS = 600_000;

export const sendchange = defineCommand({
  name: 'sendchange',
  description: 'Submit a change to a master',
  operands: { '[files...]': 'the files that were changed' },
  flags,
  json: true,
  input: sendchangeInput,
  async run(input, context) {
    const { print, show } = context;
    if (input.printHook !== undefined) {
      const script = new URL(`hooks/${SCRIPTS[input.printHook]}`, import.meta.url);
      print((await readFile(script, 'utf8')).trimEnd());
      return 0;
    }
    checkUsage(input);
    const client = await connectToMaster(input, context);
    const given = await changeOfFlags(input);
    const changes = (await readChanges(input)).map((change) => ({
      ...change,
      ...given,
      properties: { ...change.properties, ...Object.fromEntries(input.property) },
    }));
    await submitChanges(client, changes);
    const sent = changes.length;
    show({ sent }, [`sent ${sent} change${sent === 1 ? '' : 's'}`]);
    return 0;
  },
});

function checkUsage({ who, comments, logfile, from }: SendchangeInput): void {
  if (from === undefined && !who?.trim()) {
    throw new UsageError('--who: is required (see "kernel sendchange --help")');
  }
  if (comments !== undefined && logfile !== undefined) {
    throw new UsageError('give either --comments or --logfile');
  }
  if (logfile === '-' && (from === 'git' || from === 'json')) {
    throw new UsageError(`--logfile - and --from ${from} cannot both read the input`);
  }
}

async function readChanges({ from, revision }: SendchangeInput): Promise<PostedChange[]> {
  const signal = AbortSignal.timeout(TOOL_DEADLINE_MS);
  if (from === 'git') return readGitPush(await readText('-'), signal);
  if (from === 'json') return readJsonLines(await readText('-'));
  return from === 'svn' ? readSvnCommit(revision, signal) : [{}];
}

/** An empty flag counts as none, so that a script may pass a variable that is not set. */
async function changeOfFlags(input: SendchangeInput): Promise<PostedChange> {
  const { master, basedir, logfile, property, from, printHook, who, vc, files, ...same } = input;
  const fields: PostedChange = {
    ...same,
    author: who,
    src: vc,
    ...(files.length > 0 && { files }),
    ...(logfile !== undefined && { comments: await readText(logfile) }),
  };
  return Object.fromEntries(
    Object.entries(fields).filter(([, it]) => it !== undefined && it !== ''),
  );
}

async function readText(file: string): Promise<string> {
  const bytes = await (file === '-' ? buffer(process.stdin) : readFile(file)).catch((error) => {
    throw new UserError(`cannot read ${file}: ${messageOf(error)}`);
  });
  return decodeText(bytes).replaceAll('\r\n', '\n');
}

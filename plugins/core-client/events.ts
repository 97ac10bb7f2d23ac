import { createInterface } from 'node:readline';
import { Readable } from 'node:stream';
import {
  clientFlags,
  clientInput,
  connectToMaster,
  defineCommand,
  isPlainObject,
  type MasterClient,
  MasterError,
  patiently,
  printable,
  z,
} from 'millwright/sdk';
import { writeLines } from './logs/write_lines.ts';
import { resultName } from './wording.ts';

const SUBJECTS = [
  'changes',
  'buildsets',
  'buildrequests',
  'builds',
  'steps',
  'workers',
  'schedulers',
];
const TELLING_FIELDS = ['name', 'author', 'branch', 'revision', 'reason', 'state_string'];

const eventSchema = z.object({
  key: z.array(z.string()).transform((parts) => parts.join('/')),
  message: z.unknown(),
});

type Event = z.output<typeof eventSchema>;

const path = z
  .string()
  .regex(/^[^/]+(\/[^/]+)*$/, 'expected a path, such as builds/*/finished')
  .transform((given) => (given.includes('/') ? given : `${given}/*/*`));

export const events = defineCommand({
  name: 'events',
  description: 'Print events as they happen',
  operands: { '[paths...]': "such as builds, or 'builds/*/finished' (default: all but logs)" },
  flags: [{ usage: '--count <number>', description: 'exit after this many' }, ...clientFlags],
  json: true,
  input: clientInput.extend({
    paths: z.array(path).max(1000).default([]),
    count: z.coerce.number().int().positive().optional(),
  }),
  async run(input, context) {
    const client = await connectToMaster(input, context);
    const paths = input.paths.length > 0 ? input.paths : SUBJECTS.map((it) => `${it}/*/*`);
    let left = input.count ?? Number.POSITIVE_INFINITY;
    for (let lines = await subscribe(client, paths); ; ) {
      process.stderr.write(`listening to ${client.url}\n`);
      for await (const data of lines) {
        const event = eventSchema.parse(JSON.parse(data));
        if (context.json) context.show(event, []);
        const isRead = await writeLines(context.json ? [] : [{ text: describe(event) }], false);
        if (!isRead || --left === 0) return 0;
      }
      lines = await patiently(() => subscribe(client, paths));
    }
  },
});

async function subscribe(
  client: MasterClient,
  paths: readonly string[],
): Promise<AsyncGenerator<string>> {
  const stream = dataOf(await client.fetch('sse/listen'));
  const { value: id, done } = await stream.next();
  if (done) throw new MasterError(null, `${client.url} ended the stream of events at once`);
  for (const it of paths) {
    const encoded = it.split('/').map(encodeURIComponent).join('/');
    await (await client.fetch(`sse/add/${id}/${encoded}`)).body?.cancel();
  }
  return stream;
}

/** The data of each server-sent event. It ends when the connection does, in whatever way. */
async function* dataOf({ body }: Response): AsyncGenerator<string> {
  if (body === null) return;
  try {
    for await (const line of createInterface({ input: Readable.fromWeb(body) })) {
      if (line.startsWith('data: ')) yield line.slice('data: '.length);
    }
  } catch {
    return;
  }
}

function describe({ key, message }: Event): string {
  const item = isPlainObject(message) ? message : {};
  const facts = TELLING_FIELDS.map((field) => item[field]).filter((it) => typeof it === 'string');
  const result =
    item.complete && typeof item.results === 'number' ? [resultName(item.results)] : [];
  const time = new Date().toTimeString().slice(0, 8);
  return printable([time, key, ...result, ...facts].filter(Boolean).join('  '));
}

import { decode } from '@msgpack/msgpack';
import { z } from 'millwright/sdk';
import { ProtocolError } from 'millwright/sdk/protocol';
import { checkSize } from './check_size.ts';

const numbered = z.object({ seq_number: z.int() });
const ofCommand = numbered.extend({ command_id: z.string() });

const messageSchema = z.discriminatedUnion('op', [
  numbered.extend({
    op: z.literal('response'),
    result: z.unknown(),
    is_exception: z.boolean().optional(),
  }),
  ofCommand.extend({ op: z.literal('update'), args: z.array(z.tuple([z.string(), z.unknown()])) }),
  ofCommand.extend({ op: z.literal('complete'), args: z.string().nullable() }),
  ofCommand.extend({
    op: z.literal(['update_upload_file_write', 'update_upload_directory_write']),
    args: z.instanceof(Uint8Array),
  }),
  ofCommand.extend({ op: z.literal('update_read_file'), length: z.int().positive() }),
  ofCommand.extend({
    op: z.literal([
      'update_upload_file_close',
      'update_upload_file_utime',
      'update_upload_directory_unpack',
      'update_read_file_close',
    ]),
  }),
]);

/** A worker's answer, or its word on a command, which wants one. */
export type Message = z.output<typeof messageSchema>;

/** Reads a worker's message, or throws a `ProtocolError`. */
export function parseMessage(bytes: Buffer): Message {
  checkSize(bytes);
  let value: unknown;
  try {
    value = decode(bytes);
  } catch {
    throw new ProtocolError('a message is not msgpack');
  }
  return checked(messageSchema, value);
}

/** A part of a message, if it has this form. */
export function checked<Value>(schema: z.ZodType<Value>, value: unknown): Value {
  const parsed = schema.safeParse(value);
  if (parsed.success) return parsed.data;
  const place = parsed.error.issues[0]?.path.join('.').slice(0, 100);
  throw new ProtocolError(`a message is malformed${place ? ` at ${JSON.stringify(place)}` : ''}`);
}

import type { IncomingMessage } from 'node:http';
import { HttpError } from 'millwright/sdk';

/** A request's whole body. One over the limit is refused as soon as that is known. */
export async function readBody(incoming: IncomingMessage, limit: number): Promise<Uint8Array> {
  const tooLarge = (): HttpError => new HttpError(413, `the body is longer than ${limit} bytes`);
  if (Number(incoming.headers['content-length']) > limit) throw tooLarge();
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    // The connection must outlive the loop, to carry the refusal.
    for await (const chunk of incoming.iterator({ destroyOnReturn: false })) {
      size += chunk.length;
      if (size > limit) break;
      chunks.push(chunk);
    }
  } catch {
    throw new HttpError(400, 'the body was cut short');
  }
  if (size > limit) throw tooLarge();
  return Buffer.concat(chunks);
}

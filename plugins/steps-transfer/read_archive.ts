import { deferred, messageOf, StepFailure } from 'millwright/sdk';
import type { Header } from 'tar-stream';

/** An entry of a tar archive. What is not read of its content is passed over. */
interface ArchiveEntry {
  readonly header: Header;
  readonly content: AsyncIterable<Uint8Array>;
}

/** The entries of a streamed tar archive. An error of the stream itself is passed on as it is. */
export async function* readArchive(bytes: AsyncIterable<Uint8Array>): AsyncGenerator<ArchiveEntry> {
  const parser = (await import('tar-stream')).extract();
  let ready = deferred<void>();
  let interruption: unknown;
  parser.on('drain', () => ready.resolve());
  parser.on('close', () => ready.resolve());

  async function feed(): Promise<void> {
    for await (const chunk of bytes) {
      if (parser.destroying) return;
      ready = deferred();
      if (!parser.write(chunk)) await ready.promise;
      if (parser.destroying) return;
    }
    parser.end(undefined);
  }
  const explain = (error: unknown): unknown =>
    interruption ?? new StepFailure(`the worker sent a broken archive: ${messageOf(error)}`);
  async function* contentOf(entry: AsyncIterable<unknown>): AsyncGenerator<Uint8Array> {
    try {
      for await (const chunk of entry) if (chunk instanceof Uint8Array) yield chunk;
    } catch (error) {
      throw explain(error);
    }
  }

  const entries = parser[Symbol.asyncIterator]();
  const feeding = feed().catch((error: unknown) => {
    interruption = error;
    parser.destroy(new Error('the stream broke off'));
  });
  try {
    for (let next = await entries.next(); !next.done; next = await entries.next()) {
      yield { header: next.value.header, content: contentOf(next.value) };
      next.value.resume();
    }
  } catch (error) {
    throw explain(error);
  } finally {
    parser.destroy();
    await feeding;
  }
  if (interruption !== undefined) throw interruption;
}

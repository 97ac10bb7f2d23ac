import type { IncomingMessage } from 'node:http';
import { createInterface } from 'node:readline';
import { CannotStart, fingerprint, isHopelessPull, type StartProgress, z } from 'millwright/sdk';
import { type Engine, EngineRefusal, ifMissing, parse } from './engine.ts';
import type { ContainerOptions } from './options.ts';
import { tarOf } from './tar_of.ts';

const reportSchema = z.object({
  id: z.string().optional(),
  status: z.string().optional(),
  stream: z.string().optional(),
  error: z.string().optional(),
  errorDetail: z.object({ message: z.string().optional() }).optional(),
  progressDetail: z.object({ current: z.number(), total: z.number() }).partial().nullish(),
});

/** Sees to it that the engine has the image, and returns its name. */
export async function provideImage(
  engine: Engine,
  options: ContainerOptions,
  progress: StartProgress,
): Promise<string> {
  const { dockerfile, buildArgs, target, autopull, alwaysPull } = options;
  const recipe = Buffer.from(fingerprint([dockerfile, buildArgs, target]), 'base64url');
  const image = options.image ?? `millwright-${recipe.toString('hex')}`;
  const { signal } = progress;
  const isThere = await engine.call('GET', `/images/${image}/json`, { signal }).catch(ifMissing);
  if (dockerfile !== undefined) {
    if (!isThere || alwaysPull) await build(engine, image, { ...options, dockerfile }, progress);
  } else if (autopull && (!isThere || alwaysPull)) {
    await pull(engine, image, progress);
  } else if (!isThere) {
    throw new CannotStart(`the engine has no image "${image}". Pull it, or set autopull.`);
  }
  return image;
}

async function pull(engine: Engine, image: string, progress: StartProgress): Promise<void> {
  const registry = /^([^/]*[.:][^/]*|localhost)\//.exec(image)?.[1] ?? 'docker.io';
  const auth = engine.options.registryAuth[registry];
  progress.log(`pulling ${image}`);
  const failure = await follow(
    engine.open('POST', '/images/create', {
      // With no tag, an engine pulls every one.
      query: { fromImage: image, tag: /[:@][^/]*$/.test(image) ? undefined : 'latest' },
      headers: auth ? { 'x-registry-auth': encoded({ ...auth, serveraddress: registry }) } : {},
      signal: progress.signal,
    }),
    progress,
  );
  if (failure === undefined) return;
  const message = `cannot pull the image "${image}": ${failure}`;
  throw isHopelessPull(failure) ? new CannotStart(message) : new Error(message);
}

async function build(
  engine: Engine,
  image: string,
  { dockerfile, buildArgs, target, alwaysPull }: ContainerOptions & { dockerfile: string },
  progress: StartProgress,
): Promise<void> {
  const { 'docker.io': hub, ...auths } = engine.options.registryAuth;
  const config = { ...auths, ...(hub && { 'https://index.docker.io/v1/': hub }) };
  progress.log(`building ${image}`);
  const failure = await follow(
    engine.open('POST', '/build', {
      query: {
        t: image,
        buildargs: JSON.stringify(buildArgs),
        target,
        pull: alwaysPull ? '1' : undefined,
        forcerm: '1',
      },
      headers: { 'x-registry-config': encoded(config) },
      body: await tarOf({ Dockerfile: dockerfile }),
      signal: progress.signal,
    }),
    progress,
  );
  if (failure !== undefined) throw new CannotStart(`cannot build the Dockerfile: ${failure}`);
}

/** Go's URL alphabet, which unlike Node's wants its padding. */
function encoded(value: object): string {
  const text = Buffer.from(JSON.stringify(value)).toString('base64');
  return text.replaceAll('+', '-').replaceAll('/', '_');
}

/** Logs the reports of a pull or a build, with a line for each tenth of a layer. Returns its error. */
async function follow(
  opening: Promise<IncomingMessage>,
  { log }: StartProgress,
): Promise<string | undefined> {
  const reply = await opening.catch((error: unknown) => {
    if (error instanceof EngineRefusal) return error.message;
    throw error;
  });
  if (typeof reply === 'string') return reply;
  const latest = new Map<string | undefined, string>();
  let failure: string | undefined;
  for await (const line of createInterface({ input: reply })) {
    const { id, status, stream, error, errorDetail, progressDetail } =
      parse(reportSchema, line) ?? {};
    failure ??= (errorDetail?.message ?? error)?.trim();
    if (stream?.trim()) log(stream.trimEnd());
    if (!status) continue;
    const { current = 0, total = 0 } = progressDetail ?? {};
    const share = total > 0 ? ` ${Math.floor((current / total) * 10) * 10}%` : '';
    const words = `${id ? `${id}: ` : ''}${status}${share}`;
    if (latest.get(id) !== words) log(words);
    latest.set(id, words);
  }
  return failure;
}

import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { gzipSync } from 'node:zlib';
import { onTestFinished } from 'vitest';
import { tarOf } from '../tar_of.ts';

const digestOf = (bytes) => `sha256:${createHash('sha256').update(bytes).digest('hex')}`;

/** A registry with the one image `tiny:latest`, which has no Node, for the user `ci`. */
export async function startRegistry(port, password) {
  const tar = await tarOf({ greeting: 'hello' });
  const architecture = process.arch === 'x64' ? 'amd64' : process.arch;
  const rootfs = { type: 'layers', diff_ids: [digestOf(tar)] };
  const blobs = [Buffer.from(JSON.stringify({ architecture, os: 'linux', rootfs })), gzipSync(tar)];
  const entry = (type, blob) => ({
    mediaType: `application/vnd.oci.image.${type}`,
    digest: digestOf(blob),
    size: blob.length,
  });
  const manifest = {
    schemaVersion: 2,
    mediaType: 'application/vnd.oci.image.manifest.v1+json',
    config: entry('config.v1+json', blobs[0]),
    layers: [entry('layer.v1.tar+gzip', blobs[1])],
  };
  const server = createServer(({ url, headers }, reply) => {
    const refuse = (status, code, message) =>
      reply
        .writeHead(status, { 'www-authenticate': 'Basic realm="test"' })
        .end(JSON.stringify({ errors: [{ code, message }] }));
    if (headers.authorization !== `Basic ${btoa(`ci:${password}`)}`)
      return refuse(401, 'UNAUTHORIZED', 'authentication required');
    if (url === '/v2/tiny/manifests/latest')
      return reply.setHeader('content-type', manifest.mediaType).end(JSON.stringify(manifest));
    const blob = blobs.find((it) => url.endsWith(digestOf(it)));
    return blob ? reply.end(blob) : refuse(404, 'MANIFEST_UNKNOWN', 'manifest unknown');
  });
  await once(server.listen(port, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
}

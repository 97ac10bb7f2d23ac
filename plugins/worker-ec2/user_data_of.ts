import { gzipSync } from 'node:zlib';
import { CannotStart, type InstanceLaunch, quotePosix } from 'millwright/sdk';
import type { MachineOptions } from './options.ts';

const LARGEST = 16 * 1024;

/** What cloud-init is to do, in base64: the user's part, then the agent, then a shutdown. */
export function userDataOf({ id, options, agent }: InstanceLaunch<MachineOptions>): string {
  const script = [
    '#!/bin/sh',
    // cloud-init sets no HOME, and many tools need one.
    'export HOME=~root',
    ...Object.entries({ ...options.env, ...agent.env }).map(
      ([name, value]) => `export ${name}=${quotePosix(value)}`,
    ),
    [...options.command, ...agent.nodeArgs].map(quotePosix).join(' '),
    'shutdown -h now',
    '',
  ].join('\n');
  const part = (type: string, filename: string, text: string): string[] => [
    `--${id}`,
    `Content-Type: ${type}; charset=utf-8`,
    `Content-Disposition: attachment; filename="${filename}"`,
    'Content-Transfer-Encoding: base64',
    '',
    ...(Buffer.from(text)
      .toString('base64')
      .match(/.{1,76}/g) ?? []),
  ];
  const own = options.userData?.replace(/^\uFEFF?\s*/, '').replaceAll('\r\n', '\n');
  const message = [
    `Content-Type: multipart/mixed; boundary="${id}"`,
    'MIME-Version: 1.0',
    '',
    // Of a plain part, cloud-init reads the type from the first line.
    ...(own
      ? part('text/plain', 'user-data', own.startsWith('#') ? own : `#!/bin/sh\n${own}`)
      : []),
    // Scripts run in the order of their names, and that of a cloud-config is named `runcmd`.
    ...part('text/x-shellscript', 'zz-millwright', script),
    `--${id}--`,
    '',
  ].join('\n');
  const packed = gzipSync(message);
  if (packed.length <= LARGEST) return packed.toString('base64');
  throw new CannotStart(
    `the user data has ${packed.length} bytes packed, but EC2 takes ${LARGEST}`,
  );
}

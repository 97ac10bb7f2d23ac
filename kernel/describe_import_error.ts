import { fileURLToPath } from 'node:url';
import { messageOf } from '../sdk/plugin/mod.ts';

const OWN_CODE = [new URL('./', import.meta.url).href, new URL('../sdk/', import.meta.url).href];

/** One line for an error that a user's module threw while it was imported: the place, then the cause. */
export function describeImportError(error: unknown): string {
  const message = messageOf(error).replace(/\?reading=\d+/g, '');
  const stack = error instanceof Error ? (error.stack ?? '') : '';
  const frames = [...stack.matchAll(/(file:\/\/[^\s?:]+)(?:\?reading=\d+)?(:\d+)/g)];
  const [, url, line] =
    frames.find(
      ([, file = '']) =>
        !file.includes('/node_modules/') && !OWN_CODE.some((it) => file.startsWith(it)),
    ) ?? [];
  return url === undefined ? message : `${fileURLToPath(url)}${line}: ${message}`;
}

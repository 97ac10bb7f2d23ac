import { sep } from 'node:path';
import { StepFailure } from 'millwright/sdk';
import { STAGING_PREFIX } from './with_staging.ts';

/** The parts of a path inside an archive; none for its top. One that could lead out is refused. */
export function partsOf(name: string): string[] {
  const parts = namesIn(name);
  const isAbsolute = name.startsWith('/') && parts.length > 0;
  if (isAbsolute || !parts.every(isPlainName)) {
    throw new StepFailure(`${JSON.stringify(name)} would lie outside the destination`);
  }
  return parts;
}

/**
 * Refuses a link that could lead out of the destination. It may climb only at its start, where the
 * folders are real: after another link, even one of an earlier upload, `..` could be anywhere.
 */
export function checkLink(parts: readonly string[], target: string): void {
  const way = namesIn(target);
  const descent = way.findIndex((part) => part !== '..');
  const climbs = descent < 0 ? way.length : descent;
  const staysInside = climbs < parts.length && way.slice(climbs).every(isPlainName);
  if (staysInside && target !== '' && !target.startsWith('/')) return;
  const link = `${JSON.stringify(parts.join('/'))} to ${JSON.stringify(target)}`;
  throw new StepFailure(`the link from ${link} could lead outside the destination`);
}

/** Whether a name stands for one ordinary entry of a folder on this machine. */
export function isPlainName(name: string): boolean {
  const special = sep === '/' ? /[/\0]/ : /[/\\:\0]/;
  const isReserved =
    ['', '.', '..'].includes(name) || name.toLowerCase().startsWith(STAGING_PREFIX);
  return !isReserved && !special.test(name);
}

function namesIn(path: string): string[] {
  return path.split('/').filter((part) => part !== '' && part !== '.');
}

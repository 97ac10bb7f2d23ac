/** Protocol versions, both ends included. */
export interface VersionRange {
  readonly lowest: number;
  readonly highest: number;
}

/** The versions that this release speaks. */
export const PROTOCOL_VERSIONS: VersionRange = { lowest: 1, highest: 1 };

/** Where agents connect, relative to the master's address. */
export const WORKER_PATH = 'worker';

/** In a request, the agent's range of versions. In the answer, the version that was chosen. */
export const VERSION_HEADER = 'millwright-protocol';

/** Marks an HTTP answer as the master's own refusal, which a proxy's error page is not. */
export const REFUSAL_HEADER = 'millwright-refusal';

/** The variable in which an agent is given its password. */
export const PASSWORD_VARIABLE = 'MILLWRIGHT_WORKER_PASSWORD';

/** Writes a range as in `1-3`. */
export function formatRange({ lowest, highest }: VersionRange): string {
  return `${lowest}-${highest}`;
}

/** The highest version that is in a peer's written range and in ours, if there is one. */
export function chooseVersion(offer: string, own = PROTOCOL_VERSIONS): number | undefined {
  const match = /^(\d{1,6})-(\d{1,6})$/.exec(offer);
  if (match === null) return undefined;
  const version = Math.min(Number(match[2]), own.highest);
  return version >= Math.max(Number(match[1]), own.lowest) ? version : undefined;
}

/** Who a worker says that it is. */
export interface Credentials {
  readonly name: string;
  readonly password: string;
}

/** The value of an `Authorization` header. */
export function formatCredentials({ name, password }: Credentials): string {
  return `Basic ${Buffer.from(`${name}:${password}`).toString('base64')}`;
}

/** Reads an `Authorization` header of the Basic scheme. */
export function parseCredentials(header: string | undefined): Credentials | undefined {
  const encoded = /^Basic +([\w+/=-]+)$/i.exec(header ?? '')?.[1] ?? '';
  const text = Buffer.from(encoded, 'base64').toString();
  const colon = text.indexOf(':');
  return colon < 0 ? undefined : { name: text.slice(0, colon), password: text.slice(colon + 1) };
}

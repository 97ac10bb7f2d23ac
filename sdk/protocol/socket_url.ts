const SCHEME = 'http+unix:';

/** The address, for an agent, of a master that listens on a Unix socket or a named pipe. */
export function socketUrl(path: string): string {
  return `${SCHEME}//${encodeURIComponent(path)}/`;
}

/** The path in an address that `socketUrl` made, or nothing for any other address. */
export function socketPathOf(url: URL): string | undefined {
  return url.protocol === SCHEME ? decodeURIComponent(url.host) : undefined;
}

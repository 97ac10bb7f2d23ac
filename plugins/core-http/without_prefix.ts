/** Takes the path of the master's `url` off a request's target, where a proxy has left it on. */
export function withoutPrefix(
  target: string,
  url: string,
): { target: string; lacksSlash: boolean } {
  const prefix = new URL(url).pathname.slice(0, -1);
  const rest = target.slice(prefix.length);
  if (prefix === '' || !target.startsWith(prefix) || !/^(\/|\?|$)/.test(rest)) {
    return { target, lacksSlash: false };
  }
  const lacksSlash = !rest.startsWith('/');
  return { target: lacksSlash ? `/${rest}` : rest, lacksSlash };
}

import { messageOf, UserError } from 'millwright/sdk';

/** A server's address with neither password nor options, fit for a log. */
export function placeOf(url: string): string {
  const { protocol, username, host, pathname } = new URL(url);
  return `${protocol}//${username && `${username}@`}${host}${pathname}`;
}

/** Runs what opens a database on a server, and words its failure for the user. */
export async function openServer<Opened>(
  url: string,
  open: (place: string) => Promise<Opened>,
): Promise<Opened> {
  const place = placeOf(url);
  try {
    return await open(place);
  } catch (error) {
    if (error instanceof UserError) throw error;
    throw new UserError(`cannot open the database ${place}: ${causeOf(error)}`);
  }
}

/** A name with several addresses fails with a list of errors and no message. */
export function causeOf(error: unknown): string {
  return messageOf(error instanceof AggregateError ? error.errors[0] : error);
}

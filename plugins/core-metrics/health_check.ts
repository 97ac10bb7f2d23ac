import { type Clock, type Host, type Store, withDeadline } from 'millwright/sdk';

const DATABASE_DEADLINE = 5;

/**
 * Only a master that cannot use its database fails the check. Whoever restarts it for a poller's
 * remote that is down gains nothing. Anyone may ask, so the problems are counted and not named.
 */
export async function healthCheck(services: {
  clock: Clock;
  host: Host;
  store: Store;
}): Promise<Response> {
  const { clock, host, store } = services;
  const read = (): Promise<unknown> => store.get('masters', store.masterId);
  const canRead = await withDeadline(clock, DATABASE_DEADLINE, 'a read', read).then(
    Boolean,
    () => false,
  );
  const troubled = host.health().filter(({ problem }) => problem !== null);
  const isDown = !canRead || store.outage() !== undefined;
  const status = isDown ? 'down' : troubled.length > 0 ? 'degraded' : 'ok';
  return Response.json(
    { status, problems: troubled.length },
    { status: isDown ? 503 : 200, headers: { 'cache-control': 'no-store' } },
  );
}

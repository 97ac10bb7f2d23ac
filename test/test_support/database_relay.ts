import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { onTestFinished } from 'vitest';

/** Stands between a master and its database server, and breaks connections on demand. */
export async function startDatabaseRelay(databaseUrl: string) {
  const url = new URL(databaseUrl);
  const port = Number(url.port);
  const links = new Map<Socket, { listens: boolean }>();
  let atCommit: 'lose it' | 'lose its answer' | undefined;
  let isOpen = true;

  const server = createServer({ noDelay: true }, (near) => {
    if (!isOpen) return void near.destroy();
    const far = connect({ port, host: '127.0.0.1', noDelay: true });
    const link = { listens: false };
    links.set(near, link);
    const cut = () => {
      links.delete(near);
      near.destroy();
      far.destroy();
    };
    for (const socket of [near, far]) socket.on('error', cut).on('close', cut);
    far.pipe(near);
    near.on('data', (data) => {
      const text = data.toString('latin1');
      link.listens ||= text.includes('listen ');
      const fault = /commit.?$/s.test(text) ? atCommit : undefined;
      if (fault !== undefined) atCommit = undefined;
      if (fault === 'lose it') return cut();
      if (fault === 'lose its answer') far.unpipe(near).once('data', cut).resume();
      far.write(data);
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  url.port = String((server.address() as AddressInfo).port);

  /** Cuts connections, and takes no new ones. */
  function close(which: 'all' | 'listeners' = 'all') {
    isOpen = false;
    for (const [socket, { listens }] of links) if (listens || which === 'all') socket.destroy();
  }
  onTestFinished(() => {
    close();
    server.close();
  });
  return {
    url: url.href,
    close,
    open() {
      isOpen = true;
    },
    atNextCommit(fault: typeof atCommit) {
      atCommit = fault;
    },
    get isArmed() {
      return atCommit !== undefined;
    },
  };
}

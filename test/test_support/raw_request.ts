import { once } from 'node:events';
import { type IncomingMessage, request } from 'node:http';
import { onTestFinished } from 'vitest';

/** The headers that ask for a WebSocket. */
export const WEB_SOCKET = {
  connection: 'upgrade',
  upgrade: 'websocket',
  'sec-websocket-version': '13',
  'sec-websocket-key': Buffer.alloc(16).toString('base64'),
};

/** Sends headers that `fetch` would not, and returns the head of the answer, to an upgrade too. */
export async function rawRequest(
  url: string,
  method: string,
  headers: Record<string, string>,
): Promise<IncomingMessage> {
  const sent = request(url, { method, headers, agent: false }).end();
  const [answer] = await Promise.race([once(sent, 'upgrade'), once(sent, 'response')]);
  onTestFinished(() => void answer.socket?.destroy());
  // An answer that the master cuts is no fault of the test's.
  return answer.on('error', () => {});
}

import { reconnect } from './events.ts';
import { Refusal, request } from './request.ts';
import { Shared } from './shared.ts';
import { refreshAll } from './use_live.ts';

interface Provider {
  readonly name: string;
  readonly kind: 'password' | 'redirect';
  readonly url: string;
}

interface Session {
  readonly caller: { readonly name: string; readonly role: string } | null;
  readonly providers: readonly Provider[];
}

export const session = new Shared<Session>({ caller: null, providers: [] });

/** While the sign-in dialog is open, what takes its outcome. */
export const signingIn = new Shared<((succeeded: boolean) => void) | null>(null);

export async function refreshSession(): Promise<void> {
  session.set(await request<Session>('auth/me').catch(() => session.value));
}

/** Posts to an address that begins or ends a session, and has everything read anew. */
export async function changeSession(url: string, body: object): Promise<void> {
  await request(url, body);
  await refreshSession();
  reconnect();
  refreshAll();
}

/** Opens the sign-in dialog, and says whether it led to a session. */
export function askToSignIn(): Promise<boolean> {
  void refreshSession();
  return new Promise((resolve) =>
    signingIn.set((succeeded) => {
      signingIn.set(null);
      resolve(succeeded);
    }),
  );
}

/** Calls a method of the REST API. If that needs a sign-in, it asks for one and goes on. */
export async function act<Result>(path: string, method: string, params: object): Promise<Result> {
  const call = (): Promise<{ result: Result }> =>
    request(`api/v2/${path}`, { jsonrpc: '2.0', id: 1, method, params });
  const { result } = await call().catch(async (error: unknown) => {
    if (!(error instanceof Refusal) || error.status !== 401) throw error;
    if (await askToSignIn()) return call();
    throw new Refusal(401, 'Nothing was done, as you are not signed in.');
  });
  refreshAll();
  return result;
}

/** What `force` and `rebuild` answer: the buildset, and its requests by builder. */
export type Submitted = readonly [number, Readonly<Record<string, number>>];

import { setMasterTime } from './clock.ts';
import { Shared } from './shared.ts';

export type Query = Readonly<
  Record<string, string | number | readonly string[] | null | undefined>
>;

const PATIENCE_MS = 60_000;

/** Whether the last request got no answer from the master. */
export const isMasterAway = new Shared(false);

/** The master said no, or with status 0 said nothing. */
export class Refusal extends Error {
  readonly status: number;
  /** What is wrong with a form, by field. */
  readonly fields: Readonly<Record<string, string>>;

  constructor(status: number, reason: string | Readonly<Record<string, string>>) {
    super(typeof reason === 'string' ? reason : 'Some fields need another look.');
    this.status = status;
    this.fields = typeof reason === 'string' ? {} : reason;
  }
}

export const refusalOf = (thrown: unknown): Refusal =>
  thrown instanceof Refusal ? thrown : new Refusal(500, String(thrown));

export function withQuery(path: string, query: Query = {}): string {
  const search = new URLSearchParams();
  for (const [name, value] of Object.entries(query)) {
    for (const item of [value ?? []].flat()) if (item !== '') search.append(name, String(item));
  }
  return search.size > 0 ? `${path}?${search}` : path;
}

/** Gets JSON, or with a body posts it. The path is relative, as the master may be behind a prefix. */
export async function request<Answer>(path: string, body?: object): Promise<Answer> {
  const posting = body && {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify(body),
  };
  const signal = AbortSignal.timeout(PATIENCE_MS);
  const response = await fetch(path, { ...posting, signal }).catch(() => undefined);
  const answer = await response?.json().catch(() => undefined);
  // A proxy answers in the master's place with one of these.
  isMasterAway.set(response === undefined || [502, 503, 504].includes(response.status));
  if (response === undefined) throw new Refusal(0, 'The master does not answer.');
  setMasterTime(response.headers.get('date'));
  if (response.ok && (answer !== undefined || body !== undefined)) return answer;
  const reason = answer?.error?.message ?? answer?.error;
  throw new Refusal(response.status, reason ?? `No usable answer came (${response.status}).`);
}

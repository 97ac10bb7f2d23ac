import type { HttpAnswer, HttpVerdict } from 'millwright/sdk';

/** A receiver that asks for a longer pause is tried again after this many seconds. */
export const LONGEST_PAUSE = 86_400;

/** What an answer means by the rules of HTTP, and by the rate-limit headers that forges share. */
export function judgeAnswer({ status, headers }: HttpAnswer, now: number): HttpVerdict {
  if (status >= 200 && status < 300) return { kind: 'delivered' };
  const asked = retryAfter(headers, now);
  const after = asked ?? untilLimitResets(headers, now);
  if (status === 429 || (status === 403 && after !== undefined)) {
    return { kind: 'later', after: after ?? 60 };
  }
  const mayPass = status >= 500 || status === 408 || status === 425;
  return mayPass ? { kind: 'later', after: asked } : { kind: 'refused' };
}

function retryAfter(headers: Headers, now: number): number | undefined {
  const value = headers.get('retry-after')?.trim() ?? '';
  if (/^\d+(\.\d+)?$/.test(value)) return Number(value);
  const date = /[a-z]/i.test(value) ? Date.parse(value) / 1000 : Number.NaN;
  return Number.isNaN(date) ? undefined : Math.max(0, date - now);
}

function untilLimitResets(headers: Headers, now: number): number | undefined {
  const header = (name: string) =>
    headers.get(`x-ratelimit-${name}`) ?? headers.get(`ratelimit-${name}`);
  const reset = Number(header('reset') ?? Number.NaN);
  if (header('remaining') !== '0' || Number.isNaN(reset)) return undefined;
  // Some services give a time, and others a number of seconds.
  return Math.max(0, reset > LONGEST_PAUSE ? reset - now : reset);
}

import { createHash, createHmac, randomBytes } from 'node:crypto';
import type { SignInAttempt } from 'millwright/sdk';

const LONGEST_NEXT = 1000;

/**
 * What a browser keeps while it is at the provider's site: a secret, and the page to come back to.
 * The master stores nothing, so strangers cannot fill it, and another master can finish the sign-in.
 */
export function newPass(next: string | null): string {
  const page = next !== null && next.length <= LONGEST_NEXT ? next : '';
  return `${randomBytes(32).toString('base64url')}.${Buffer.from(page).toString('base64url')}`;
}

/** The values that follow from a pass. They differ by provider, so no provider can answer for another. */
export function attemptOf(pass: string, provider: string, url: string): SignInAttempt {
  const derive = (purpose: string): string =>
    createHmac('sha256', pass).update(`${purpose} ${provider}`).digest('base64url');
  const codeVerifier = derive('verifier');
  return {
    redirectUri: `${url}auth/callback/${encodeURIComponent(provider)}`,
    state: derive('state'),
    nonce: derive('nonce'),
    codeVerifier,
    codeChallenge: createHash('sha256').update(codeVerifier).digest('base64url'),
  };
}

/** The page to come back to, which is never outside the master. */
export function nextPageOf(pass: string, url: string): string {
  const root = new URL(url).href;
  const next = Buffer.from(pass.split('.')[1] ?? '', 'base64url').toString();
  const page = URL.canParse(next, root) ? new URL(next, root).href : root;
  return page.startsWith(root) ? page : root;
}

import type { ComponentChildren, VNode } from 'preact';
import { withQuery } from '../data/request.ts';
import { changeSession, session, signingIn } from '../data/session.ts';
import { useShared } from '../data/shared.ts';
import { Dialog, Problem, useSubmission } from '../parts/dialog.tsx';

export function SignIn(): VNode | null {
  const finish = useShared(signingIn);
  const { providers } = useShared(session);
  if (finish === null) return null;
  const byToken = (
    <Credentials url="auth/token" verb="Sign in with the token">
      <label class="field">
        <span>Token</span>
        <input name="token" type="password" autocomplete="off" required />
      </label>
      <p class="hint">
        A master that has no tokens in its configuration keeps one in <code>.millwright/token</code>
        .
      </p>
    </Credentials>
  );
  return (
    <Dialog title="Sign in" class="sign-in" onClose={() => finish(false)}>
      {providers.map(({ name, kind, url }) =>
        kind === 'redirect' ? (
          <a key={url} class="button" href={withQuery(url, { next: location.hash })}>
            Sign in with {name}
          </a>
        ) : (
          <Credentials key={url} url={url} verb="Sign in">
            <label class="field">
              <span>User name</span>
              <input name="username" autocomplete="username" autocapitalize="off" required />
            </label>
            <label class="field">
              <span>Password</span>
              <input name="password" type="password" autocomplete="current-password" required />
            </label>
          </Credentials>
        ),
      )}
      {providers.length === 0 ? (
        byToken
      ) : (
        <details>
          <summary>Use a token</summary>
          {byToken}
        </details>
      )}
      <button type="button" class="quiet" onClick={() => finish(false)}>
        Not now
      </button>
    </Dialog>
  );
}

function Credentials(props: { url: string; verb: string; children: ComponentChildren }): VNode {
  const { isBusy, error, submit } = useSubmission(async (values) => {
    await changeSession(props.url, Object.fromEntries(values));
    signingIn.value?.(true);
  });
  return (
    <form onSubmit={submit}>
      {props.children}
      <Problem message={error?.message} />
      <button type="submit" class="primary" aria-busy={isBusy}>
        {props.verb}
      </button>
    </form>
  );
}

import type { VNode } from 'preact';
import { useEffect, useErrorBoundary, useLayoutEffect, useRef } from 'preact/hooks';
import { isMasterAway } from '../data/request.ts';
import { type Route, route } from '../data/route.ts';
import { useShared } from '../data/shared.ts';
import { useView } from '../data/use_live.ts';
import { AskedAction } from '../parts/action.tsx';
import { pageTitle, Trouble } from '../parts/layout.tsx';
import { Menu } from './menu.tsx';
import { pageAt, type Shell } from './page_at.tsx';
import { Shortcuts } from './shortcuts.tsx';
import { SignIn } from './sign_in.tsx';

export function App(): VNode {
  const place = useShared(route);
  const shell = useView('shell', {}, [], 10).data;
  const main = useRef<HTMLElement>(null);
  const turn = `${place.path} ${place.query.get('before')} ${place.query.get('offset')}`;
  const lastTurn = useRef(turn);
  useLayoutEffect(() => {
    if (lastTurn.current === turn) return;
    lastTurn.current = turn;
    scrollTo(0, 0);
    if (!main.current?.contains(document.activeElement)) {
      main.current?.focus({ preventScroll: true });
    }
  }, [turn]);
  return (
    <>
      <button type="button" class="skip" onClick={() => main.current?.focus()}>
        Skip to the content
      </button>
      <Menu shell={shell} path={place.path} />
      <main ref={main} tabIndex={-1}>
        <Notices shell={shell} />
        <Page key={place.path} place={place} shell={shell} />
      </main>
      <AskedAction />
      <SignIn />
      <Shortcuts shell={shell} />
    </>
  );
}

function Page({ place, shell }: { place: Route; shell: Shell | undefined }): VNode {
  const [error] = useErrorBoundary(reportError);
  if (error === undefined) return pageAt(place, shell);
  return (
    <Trouble title="This page could not be drawn">
      <p>{String(error)}</p>
    </Trouble>
  );
}

function Notices({ shell }: { shell: Shell | undefined }): VNode {
  const isAway = useShared(isMasterAway);
  const title = useShared(pageTitle);
  const site = shell?.title ?? 'Millwright';
  useEffect(() => {
    document.title = title ? `${title} · ${site}` : site;
  }, [title, site]);
  const isOutdated = shell && shell.edition !== document.documentElement.dataset.edition;
  return (
    <div class="notices" aria-live="polite">
      {isAway && <p>The master does not answer. This page catches up as soon as it is back.</p>}
      {!isAway && shell?.draining && (
        <p>The master is shutting down: running builds go on, and no new ones start.</p>
      )}
      {isOutdated && (
        <p>
          Millwright has been upgraded.{' '}
          <button type="button" onClick={() => location.reload()}>
            Reload
          </button>
        </p>
      )}
    </div>
  );
}

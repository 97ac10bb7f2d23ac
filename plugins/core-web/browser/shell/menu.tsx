import type { VNode } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import { isLive } from '../data/events.ts';
import { isMasterAway } from '../data/request.ts';
import { askToSignIn, changeSession, session } from '../data/session.ts';
import { useShared } from '../data/shared.ts';
import { Problem, useSubmission } from '../parts/dialog.tsx';
import { Icon } from '../parts/icon.tsx';
import { type Destination, destinations } from './destinations.ts';
import type { Shell } from './page_at.tsx';
import { isJumping } from './shortcuts.tsx';
import { ThemeButton } from './theme_button.tsx';

export function Menu({ shell, path }: { shell: Shell | undefined; path: string }): VNode {
  const [isOpen, setOpen] = useState(false);
  useLayoutEffect(() => setOpen(false), [path]);
  const isHere = (it: Destination): boolean =>
    [it.path, it.also].some((start) => path === start || path.startsWith(`${start}/`));
  const { edition } = document.documentElement.dataset;
  return (
    <header class={`menu ${isOpen ? 'open' : ''}`}>
      <div class="brand">
        <a href="#/">
          <img src={`web/assets/${edition}-icon.svg`} alt="" />
          <span class="clip">{shell?.title}</span>
        </a>
        <button
          type="button"
          class="quiet"
          aria-label="Menu"
          aria-expanded={isOpen}
          onClick={() => setOpen(!isOpen)}
        >
          <Icon name="menu" />
        </button>
      </div>
      <button type="button" class="jump" onClick={() => isJumping.set(true)}>
        <Icon name="search" />
        Go to…
        <kbd>{/Mac/.test(navigator.userAgent) ? '⌘K' : 'Ctrl K'}</kbd>
      </button>
      <nav aria-label="Main">
        {destinations(shell).map((group) => (
          <ul key={group[0]?.path}>
            {group.map((it) => (
              <li key={it.path}>
                <a href={`#/${it.path}`} aria-current={isHere(it) && 'page'}>
                  <Icon name={it.icon} />
                  <span class="clip">{it.title}</span>
                </a>
              </li>
            ))}
          </ul>
        ))}
      </nav>
      <footer>
        <Account />
        <div>
          <Connection />
          <ThemeButton />
        </div>
      </footer>
    </header>
  );
}

function Account(): VNode {
  const { caller } = useShared(session);
  const { error, submit } = useSubmission(() => changeSession('auth/logout', {}));
  if (caller === null) {
    return (
      <button type="button" onClick={askToSignIn}>
        Sign in
      </button>
    );
  }
  return (
    <form onSubmit={submit}>
      <span class="clip" title={`${caller.name}, ${caller.role}`}>
        {caller.name}
      </span>
      <button type="submit" class="quiet">
        Sign out
      </button>
      <Problem message={error?.message} />
    </form>
  );
}

function Connection(): VNode {
  const [isAway, hasEvents] = [useShared(isMasterAway), useShared(isLive)];
  const state = isAway ? 'Offline' : hasEvents ? 'Live' : 'Polling';
  return <span class={`connection ${state.toLowerCase()}`}>{state}</span>;
}

import type { VNode } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import { sentence } from '../parts/format.ts';
import { Icon } from '../parts/icon.tsx';

const KEY = 'millwright.theme';
const NEXT: Readonly<Record<string, string>> = { auto: 'dark', dark: 'light', light: 'auto' };

/** A browser that keeps nothing for this site throws at the very mention of its storage. */
function storage(): Storage | undefined {
  try {
    return localStorage;
  } catch {
    return undefined;
  }
}

export function ThemeButton(): VNode {
  const [theme, setTheme] = useState(() => storage()?.getItem(KEY) ?? 'auto');
  useLayoutEffect(() => {
    document.documentElement.dataset.theme = theme;
    storage()?.setItem(KEY, theme);
  }, [theme]);
  return (
    <button
      type="button"
      class="quiet"
      aria-label={`Theme: ${theme}`}
      onClick={() => setTheme(NEXT[theme] ?? 'auto')}
    >
      <Icon name="theme" />
      {sentence(theme)}
    </button>
  );
}

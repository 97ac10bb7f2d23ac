import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { builderUrl, go } from '../data/route.ts';
import { Shared, useShared } from '../data/shared.ts';
import { useView } from '../data/use_live.ts';
import { Dialog } from '../parts/dialog.tsx';
import { Icon } from '../parts/icon.tsx';
import { type Destination, destinations } from './destinations.ts';
import type { Shell } from './page_at.tsx';

const MOST_CHOICES = 12;

export const isJumping = new Shared(false);

/** Ctrl-K or `?` opens a list of all places, `g` and a letter goes to one, and `/` to the page's search. */
export function Shortcuts({ shell }: { shell: Shell | undefined }): VNode | null {
  useEffect(() => {
    let last = '';
    function press(event: KeyboardEvent): void {
      const { key, target, ctrlKey, metaKey, altKey } = event;
      const isTyping = target instanceof Element && target.closest('input,textarea,select,dialog');
      const isPlain = !(isTyping || ctrlKey || metaKey || altKey);
      const place = destinations(undefined)
        .flat()
        .find((it) => last === 'g' && it.key === key);
      const search = document.querySelector<HTMLElement>('main input[type=search]');
      last = isPlain && place === undefined ? key : '';
      if (isPlain ? key === '?' : key === 'k' && (ctrlKey || metaKey)) isJumping.set(true);
      else if (isPlain && key === '/' && search) search.focus();
      else if (isPlain && place) go(`#/${place.path}`);
      else return;
      event.preventDefault();
    }
    addEventListener('keydown', press);
    return () => removeEventListener('keydown', press);
  }, []);
  return useShared(isJumping) ? <Jump shell={shell} /> : null;
}

function Jump({ shell }: { shell: Shell | undefined }): VNode {
  const { builders = [], workers = [] } = useView('names', {}, []).data ?? {};
  const [text, setText] = useState('');
  const [chosen, choose] = useState(0);
  const words = text.toLowerCase().split(/\s+/);
  const all: Destination[] = [
    ...destinations(shell).flat(),
    ...builders.map(
      ({ id, name }): Destination => ({
        title: name,
        path: builderUrl(id).slice(2),
        icon: 'builders',
      }),
    ),
    ...workers.map(
      ({ id, name }): Destination => ({ title: name, path: `workers/${id}`, icon: 'workers' }),
    ),
  ];
  const choices = all
    .filter(({ title }) => words.every((word) => title.toLowerCase().includes(word)))
    .slice(0, MOST_CHOICES);
  const close = (): void => isJumping.set(false);

  function press(event: KeyboardEvent): void {
    const step = { ArrowDown: 1, ArrowUp: choices.length - 1 }[event.key];
    const choice = choices[chosen];
    if (choice === undefined || (step === undefined && event.key !== 'Enter')) return;
    event.preventDefault();
    if (step !== undefined) {
      choose((chosen + step) % choices.length);
    } else {
      close();
      go(`#/${choice.path}`);
    }
  }

  return (
    <Dialog title="Go to" class="jump" onClose={close}>
      <input
        role="combobox"
        aria-expanded
        aria-controls="choices"
        aria-activedescendant={`choice-${chosen}`}
        aria-label="A page, a builder or a worker"
        placeholder="A page, a builder or a worker"
        value={text}
        onKeyDown={press}
        onInput={({ currentTarget }) => {
          setText(currentTarget.value);
          choose(0);
        }}
      />
      <div id="choices" role="listbox">
        {choices.map(({ title, path, icon, key }, at) => (
          <a
            key={path}
            id={`choice-${at}`}
            role="option"
            aria-selected={at === chosen}
            href={`#/${path}`}
            onClick={close}
          >
            <Icon name={icon} />
            <span class="clip">{title}</span>
            {key && <kbd>g {key}</kbd>}
          </a>
        ))}
      </div>
      {choices.length === 0 && <p class="empty">Nothing has such a name.</p>}
      <button type="button" class="quiet" onClick={close}>
        Close
      </button>
    </Dialog>
  );
}

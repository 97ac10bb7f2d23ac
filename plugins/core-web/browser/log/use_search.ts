import { useEffect, useState } from 'preact/hooks';
import { refusalOf } from '../data/request.ts';
import { readView } from '../data/use_live.ts';

const MOST_MATCHES = 20_000;
const TYPING_MS = 200;

export interface Search {
  /** What the matches are for. */
  readonly sought: string;
  readonly matches: readonly number[];
  readonly state: 'searching' | 'done' | 'capped' | { readonly problem: string };
}

/** Has the master search a whole log, and again for each new `round`. Matches appear as they are found. */
export function useSearch(id: number, sought: string, round: string): Search {
  const [found, setFound] = useState<Search>();
  useEffect(() => {
    if (sought === '') return;
    let isWanted = true;
    async function search(): Promise<void> {
      let matches: readonly number[] = [];
      let from: number | null = 0;
      while (from !== null && matches.length < MOST_MATCHES) {
        const part: { matches: readonly number[]; next: number | null } = await readView('search', {
          id,
          from,
          q: sought,
        });
        if (!isWanted) return;
        [matches, from] = [matches.concat(part.matches), part.next];
        const unfinished = matches.length < MOST_MATCHES ? 'searching' : 'capped';
        setFound({ sought, matches, state: from === null ? 'done' : unfinished });
      }
    }
    const fail = (thrown: unknown): void => {
      if (isWanted)
        setFound({ sought, matches: [], state: { problem: refusalOf(thrown).message } });
    };
    const timer = setTimeout(() => search().catch(fail), TYPING_MS);
    return () => {
      isWanted = false;
      clearTimeout(timer);
    };
  }, [id, sought, round]);
  return found?.sought === sought ? found : { sought, matches: [], state: 'searching' };
}

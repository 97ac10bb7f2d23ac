import type { VNode } from 'preact';
import { useEffect, useMemo, useRef, useState } from 'preact/hooks';
import type { PageRow } from '../../wire/rows.ts';
import { Refusal, request } from '../data/request.ts';
import { useLive } from '../data/use_live.ts';
import { Problem } from '../parts/dialog.tsx';
import { Heading, Pending } from '../parts/layout.tsx';

type Draw = (element: HTMLElement, data: unknown, signal: AbortSignal) => unknown;

async function scriptOf(name: string): Promise<Draw> {
  const path = `web/pages/${name}/script`;
  try {
    return (await import(new URL(path, document.baseURI).href)).default;
  } catch (thrown) {
    // A failed import does not tell what the master said, such as where the script has a mistake.
    const refusal = await request(path).catch((error: unknown) => error);
    throw refusal instanceof Refusal && refusal.status >= 400 ? refusal : thrown;
  }
}

interface Props {
  name: string;
  query: URLSearchParams;
  /** What the menu knows of it, once that has come. */
  page: PageRow | undefined;
}

export function PluginPage({ name, query, page }: Props): VNode {
  const key = encodeURIComponent(name);
  const interval = page?.refreshInterval ?? undefined;
  const view = useLive<unknown>(`web/pages/${key}/data?${query}`, page?.refreshOn ?? [], interval);
  const element = useRef<HTMLDivElement>(null);
  const [problem, setProblem] = useState<string>();
  const leaving = useMemo(() => new AbortController(), []);
  useEffect(() => () => leaving.abort(), [leaving]);
  useEffect(() => {
    const [target, { data }, { signal }] = [element.current, view, leaving];
    if (target === null) return;
    scriptOf(key)
      .then((draw) => signal.aborted || draw(target, data, signal))
      .then(
        () => setProblem(undefined),
        (thrown) => setProblem(`The page's script failed. ${thrown}`),
      );
  }, [key, view, leaving]);
  if (view.data === undefined) return <Pending of={view} />;
  return (
    <>
      <Heading title={page?.title ?? name} />
      <Problem message={problem ?? view.error?.message} />
      <div ref={element} />
    </>
  );
}

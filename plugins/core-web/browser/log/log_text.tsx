import type { VNode } from 'preact';
import type { Look, Run } from './ansi.ts';

const colorOf = (color: Look['color']): string | undefined =>
  typeof color === 'number' ? `var(--ansi-${color})` : color;

function styleOf(look: Look): Record<string, string | undefined> {
  return {
    color: colorOf(look.color),
    background: colorOf(look.background),
    fontWeight: look.bold ? '700' : undefined,
    opacity: look.dim ? '0.7' : undefined,
    fontStyle: look.italic ? 'italic' : undefined,
    textDecoration: look.underline ? 'underline' : undefined,
  };
}

/** The text of one line in its colours, with `sought` marked even where the colour changes within it. */
export function LogText({ runs, sought }: { runs: readonly Run[]; sought: string }): VNode {
  const whole =
    sought === ''
      ? ''
      : runs
          .map(({ text }) => text)
          .join('')
          .toLowerCase();
  const wanted = sought.toLowerCase();
  const edges: number[] = [];
  for (
    let at = whole.indexOf(wanted);
    whole && at !== -1;
    at = whole.indexOf(wanted, at + wanted.length)
  ) {
    edges.push(at, at + wanted.length);
  }
  let start = 0;
  const spans = runs.map(({ text, look }) => {
    const from = start;
    start += text.length;
    const cuts = [0, ...edges.map((edge) => Math.max(0, edge - from)), text.length];
    const pieces = cuts.slice(1).map((end, at) => {
      const piece = text.slice(cuts[at], end);
      return at % 2 && piece ? <mark>{piece}</mark> : piece;
    });
    return (
      <span key={from} style={styleOf(look)}>
        {pieces}
      </span>
    );
  });
  return <span class="text">{spans}</span>;
}

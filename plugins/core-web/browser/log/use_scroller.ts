import type { RefObject } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { mapPosition, TALLEST } from './scroll_map.ts';

export const LINE_HEIGHT = 20;

/** A move of more than this at once is a drag of the scroll bar, and no turn of the wheel. */
const LONGEST_GLIDE = 4000;
const REST_MS = 200;

interface Scroller {
  readonly element: RefObject<HTMLElement | null>;
  /** The height to give to the content. */
  readonly height: number;
  /** The first line in sight, and how many fit. */
  readonly first: number;
  readonly count: number;
  /** How far above its true place each line is to be drawn. */
  readonly shift: number;
  /** Whether it shows the end, and stays there as lines come. */
  readonly isFollowing: boolean;
  onScroll(): void;
  show(line: number | 'end'): void;
}

/**
 * Scrolls through more lines than an element can be tall. The wheel and the keys move by true pixels,
 * with the browser's own smoothness. The scroll bar stands for the whole, and is set right at each rest.
 */
export function useScroller(lineCount: number, startsAtEnd: boolean): Scroller {
  const element = useRef<HTMLElement>(null);
  const [, redraw] = useState({});
  const { current: at } = useRef({
    top: 0,
    shift: 0,
    sight: 0,
    whole: 0,
    isFollowing: startsAtEnd,
    timer: 0,
  });
  at.whole = lineCount * LINE_HEIGHT;

  // These read only the refs, so any render's copy of them will do.
  const [{ onScroll, show, settle }] = useState(() => {
    const trueRange = (): number => Math.max(0, at.whole - at.sight);
    const barRange = (): number => Math.max(0, Math.min(at.whole, TALLEST) - at.sight);

    function moveTo(wanted: number): void {
      if (element.current === null) return;
      at.sight = element.current.clientHeight;
      const position = Math.max(0, Math.min(wanted, trueRange()));
      element.current.scrollTop = mapPosition(position, trueRange(), barRange());
      at.top = element.current.scrollTop;
      at.shift = at.whole > TALLEST ? position - at.top : 0;
      redraw({});
    }

    const settle = (): void => moveTo(at.isFollowing ? at.whole : at.top + at.shift);

    function onScroll(): void {
      const top = element.current?.scrollTop ?? 0;
      if (top === at.top) return;
      at.isFollowing = top >= barRange() - 2;
      if (Math.abs(top - at.top) > LONGEST_GLIDE || top <= 0 || at.isFollowing) {
        at.shift = at.whole > TALLEST ? mapPosition(top, barRange(), trueRange()) - top : 0;
      }
      at.top = top;
      redraw({});
      clearTimeout(at.timer);
      if (at.whole > TALLEST) at.timer = setTimeout(settle, REST_MS);
    }

    function show(line: number | 'end'): void {
      at.isFollowing = line === 'end';
      const sight = element.current?.clientHeight ?? 0;
      moveTo(line === 'end' ? at.whole : line * LINE_HEIGHT - Math.round(sight / 3));
    }

    return { onScroll, show, settle };
  });

  useLayoutEffect(() => {
    const observer = new ResizeObserver(settle);
    if (element.current !== null) observer.observe(element.current);
    return () => observer.disconnect();
  }, [settle]);
  useLayoutEffect(() => {
    if (lineCount > 0 && at.isFollowing) settle();
  }, [lineCount, at, settle]);

  return {
    element,
    height: Math.min(at.whole, TALLEST),
    first: Math.floor((at.top + at.shift) / LINE_HEIGHT),
    count: Math.ceil(at.sight / LINE_HEIGHT),
    shift: at.shift,
    isFollowing: at.isFollowing,
    onScroll,
    show,
  };
}

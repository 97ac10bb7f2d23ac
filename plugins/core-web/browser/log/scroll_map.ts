/** Browsers cut off an element of more than about 17 million pixels. */
export const TALLEST = 8_000_000;

/** Near both ends a pixel is a pixel, so that scrolling arrives there without a jump. */
const EXACT_ZONE = 50_000;

/** Maps a position on a track of one length to one of another. It keeps the order and both ends. */
export function mapPosition(position: number, from: number, to: number): number {
  if (from === to || Math.min(from, to) <= 2 * EXACT_ZONE) return Math.min(position, to);
  if (position <= EXACT_ZONE) return position;
  if (from - position <= EXACT_ZONE) return to - (from - position);
  const ratio = (to - 2 * EXACT_ZONE) / (from - 2 * EXACT_ZONE);
  return Math.round(EXACT_ZONE + (position - EXACT_ZONE) * ratio);
}

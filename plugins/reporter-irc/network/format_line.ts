import { type ChatLine, cutText, oneLine } from 'millwright/sdk';

/** mIRC's green, orange, red, grey, purple, grey and pink, by the number of the result. */
const COLOURS = ['03', '07', '04', '14', '06', '14', '13'] as const;
const COLOUR_BYTES = 4;

/** Makes the text of one message: no control character but its own colours, and at most `bytes`. */
export function formatLine(line: ChatLine, bytes: number, useColors: boolean): string {
  const phrases = (typeof line === 'string' ? [line] : line.phrases)
    .map((phrase) =>
      typeof phrase === 'string'
        ? { text: oneLine(phrase), colour: undefined }
        : { text: oneLine(phrase.text), colour: useColors ? COLOURS[phrase.result] : undefined },
    )
    .filter(({ text }) => text !== '');
  const framing = phrases.reduce((sum, { colour }) => sum + 1 + (colour ? COLOUR_BYTES : 0), -1);
  const sizes = phrases.map(({ text }) => Buffer.byteLength(text));
  const longest = fairShare(sizes, bytes - framing);
  // With so many phrases, cutting each would leave nothing to read.
  if (longest < 20) return cutText(phrases.map(({ text }) => text).join(' '), { bytes });
  return phrases
    .map(({ text, colour }) => {
      const cut = cutText(text, { bytes: longest });
      return colour ? `\x03${colour}${cut}\x0f` : cut;
    })
    .join(' ');
}

/** The greatest size to which the larger ones can be cut so that all fit. */
function fairShare(sizes: readonly number[], room: number): number {
  let left = room;
  for (const [index, size] of sizes.toSorted((a, b) => a - b).entries()) {
    const share = Math.floor(left / (sizes.length - index));
    if (size > share) return share;
    left -= size;
  }
  return Number.POSITIVE_INFINITY;
}

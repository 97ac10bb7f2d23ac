import type { Json } from 'millwright/sdk';
import { formatValue } from './format_value.ts';
import { type Placeholder, parseFormat } from './parse_format.ts';

/** Fills a format's placeholders in order, each with what `valueFor` answers. */
export async function fillFormat(
  format: string,
  valueFor: (placeholder: Placeholder, index: number) => Promise<Json>,
): Promise<string> {
  let text = '';
  let index = 0;
  for (const part of parseFormat(format)) {
    text += typeof part === 'string' ? part : formatValue(await valueFor(part, index++), part);
  }
  return text;
}

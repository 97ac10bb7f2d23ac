import { UserError } from 'millwright/sdk';
import { FormatError, type Placeholder } from './parse_format.ts';

/** Throws unless a format's placeholders are all named, or all positional and one for each argument. */
export function checkArguments(parts: readonly (string | Placeholder)[], count: number): void {
  const placeholders = parts.filter((part) => typeof part !== 'string');
  const named = placeholders.find(({ key }) => key !== null);
  if (count > 0 && named !== undefined) {
    throw new FormatError(
      named.position,
      'with args, every placeholder must be positional, as "%s"',
    );
  }
  const positional = placeholders.filter(({ key }) => key === null);
  const extra = positional[count];
  if (extra !== undefined) {
    const mistake = 'args has no value for this placeholder. Write "%%" for a percent sign.';
    throw new FormatError(extra.position, mistake);
  }
  if (positional.length < count) {
    throw new UserError(`has ${positional.length} placeholders for ${count} args`);
  }
}

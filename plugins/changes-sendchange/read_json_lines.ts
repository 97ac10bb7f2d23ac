import {
  checkPayload,
  messageOf,
  type PostedChange,
  parsePayload,
  postedChange,
  UserError,
} from 'millwright/sdk';

const schema = postedChange.strict();

/** Reads one change from each line that is not blank. */
export function readJsonLines(input: string): PostedChange[] {
  return input.split('\n').flatMap((line, index) => {
    if (line.trim() === '') return [];
    try {
      return checkPayload(schema, parsePayload(line, 'it'));
    } catch (error) {
      throw new UserError(`line ${index + 1} of the input: ${messageOf(error)}`);
    }
  });
}

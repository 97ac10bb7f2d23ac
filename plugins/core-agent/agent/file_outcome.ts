import { LONGEST_MESSAGE, messageOf, type Outcome } from 'millwright/sdk/protocol';

type FileValue = Extract<Outcome, { kind: 'done' }>['value'];

/** How work on files ended. `action` is such as `list /tmp`. */
export async function fileOutcome(
  action: string,
  work: Promise<FileValue> | Promise<void>,
): Promise<Outcome> {
  try {
    const value = (await work) ?? null;
    const limit = LONGEST_MESSAGE / 2;
    if (Buffer.byteLength(JSON.stringify(value)) <= limit) return { kind: 'done', value };
    throw new Error(`the answer has more than ${limit} bytes`);
  } catch (error) {
    return { kind: 'failed', message: `cannot ${action}: ${messageOf(error)}` };
  }
}

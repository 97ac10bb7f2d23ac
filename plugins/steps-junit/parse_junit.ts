import { StepFailure, type TestTally } from 'millwright/sdk';
import { SaxesParser } from 'saxes';
import { JUnitReader } from './junit_reader.ts';

/** The parser holds a tag, a text or a comment until its end. */
const LONGEST_TOKEN = 32 * 1024 * 1024;

/** Tools copy colour codes and the like from a test's output, though XML forbids them. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: they are what it looks for
const FORBIDDEN = /[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]/g;
const CONTROL_REFERENCE =
  /&#(?:x0{0,3}(?:[0-8bcef]|1[\da-f])|0{0,3}(?:[0-8]|1[124-9]|2\d|3[01]));/gi;
const LONGEST_REFERENCE = 9;

/** The encoding that an XML declaration names. */
export function declaredEncoding(head: string): string | undefined {
  return /^\s*<\?xml\s[^>]*?encoding\s*=\s*["']([^"']+)["']/.exec(head)?.[1];
}

/** Adds the test cases of a report to a tally. Entities that the report declares are never expanded. */
export async function parseJUnit(pieces: AsyncIterable<string>, tally: TestTally): Promise<void> {
  const reader = new JUnitReader(tally);
  const parser = new SaxesParser();
  let lastToken = 0;
  const onText = (text: string): void => {
    lastToken = parser.position;
    reader.text(text);
  };
  parser.on('error', ({ message }) => {
    throw new StepFailure(`is not well-formed XML, at line ${message}`);
  });
  parser.on('doctype', (doctype) => {
    if (doctype.includes('<!ENTITY')) throw new StepFailure('declares entities, which are refused');
  });
  parser.on('opentag', ({ name, attributes }) => {
    lastToken = parser.position;
    reader.open(name, attributes);
  });
  parser.on('closetag', () => reader.close());
  parser.on('text', onText);
  parser.on('cdata', onText);

  let written = 0;
  for await (const text of cleaned(pieces)) {
    parser.write(text);
    written += text.length;
    if (written - lastToken > LONGEST_TOKEN) {
      throw new StepFailure(`has a tag or text of over 32 Mi characters, at line ${parser.line}`);
    }
  }
  if (written === 0) throw new StepFailure('is empty');
  parser.close();
}

/** Drops space before the declaration, and replaces the characters that XML forbids. */
async function* cleaned(pieces: AsyncIterable<string>): AsyncGenerator<string> {
  let hasBegun = false;
  let held = '';
  for await (const piece of pieces) {
    const text: string = held + (hasBegun ? piece : piece.trimStart());
    hasBegun ||= text !== '';
    const reference = text.lastIndexOf('&');
    const mayGoOn = reference !== -1 && text.length - reference < LONGEST_REFERENCE;
    held = mayGoOn ? text.slice(reference) : '';
    yield replaced(text.slice(0, text.length - held.length));
  }
  yield replaced(held);
}

function replaced(text: string): string {
  return text.replace(FORBIDDEN, '\uFFFD').replace(CONTROL_REFERENCE, '\uFFFD');
}

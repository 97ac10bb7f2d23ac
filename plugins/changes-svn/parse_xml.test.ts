import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseLog } from './parse_xml.ts';

const text = fc.string({
  unit: fc.constantFrom('0', '7', ' ', '\n', '\r', '<', '&', '&lt;', '&#65;', '語'),
});
const escaped = (it) =>
  it.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('\r', '&#13;');
const logOf = (entries) =>
  Buffer.from(`<?xml version="1.0" encoding="UTF-8"?>\n<log>\n${entries.join('\n')}</log>\n`);

test('reads back whatever svn prints', () => {
  const path = fc.record({ path: text.map((it) => `/${it}`), isDeleted: fc.boolean() });
  const entry = fc.record({
    revision: fc.nat(),
    author: text,
    comments: text.map((it) => it.trimEnd()),
    paths: fc.array(path),
  });
  const printed = ({ revision, author, comments, paths }) => {
    const list = paths.map(
      (it) => `<path kind="file" action="${it.isDeleted ? 'D' : 'M'}">${escaped(it.path)}</path>`,
    );
    return `<logentry revision="${revision}">\n<author>${escaped(author)}</author>\n<paths>\n${list.join('\n')}</paths>\n<msg>${escaped(comments)}</msg>\n</logentry>`;
  };
  fc.assert(
    fc.property(fc.array(entry, { maxLength: 3 }), (entries) => {
      expect(parseLog(logOf(entries.map(printed)))).toMatchObject(entries);
    }),
  );
});

test('a message full of entities blocks nothing', () => {
  const [entry] = parseLog(
    logOf([`<logentry revision="1"><msg>${'&lt;'.repeat(200_000)}</msg></logentry>`]),
  );
  expect(entry.comments).toBe('<'.repeat(200_000));
});

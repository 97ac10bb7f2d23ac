const integer = (value) => {
  const bytes = Buffer.alloc(4);
  bytes.writeInt32LE(value);
  return bytes;
};

/** Writes records as `p4 -G` does. */
export function marshal(records, encoding = 'utf8') {
  const item = (value) =>
    typeof value === 'number'
      ? [Buffer.from('i'), integer(value)]
      : [
          Buffer.from('s'),
          integer(Buffer.byteLength(value, encoding)),
          Buffer.from(value, encoding),
        ];
  const record = (fields) => [
    Buffer.from('{'),
    ...Object.entries(fields).flat().flatMap(item),
    Buffer.from('0'),
  ];
  return Buffer.concat(records.flatMap(record));
}

import { expect, test } from 'vitest';
import { apiReport } from './api_report.ts';

test('the report has what is exported and what that refers to, and nothing else', () => {
  const modules = {
    'sdk/mod':
      "export { z } from 'zod';\nexport * from './b.ts';\nexport { type A } from './a.ts';\n",
    'sdk/a':
      'export interface A {\n    size: number;\n}\nexport declare const secret = 1;\nexport type Inner = 1;\n',
    'sdk/b':
      "import type { Inner } from './a.ts';\ntype Own = Inner[];\nexport declare function b(): Own;\n",
  };
  expect(
    apiReport({ door: 'sdk/mod' }, (name) => modules[name])
      .split('\n')
      .filter(Boolean)
      .slice(1),
  ).toEqual([
    '## door',
    'interface A {',
    '    size: number;',
    '}',
    'function b(): Own;',
    "export { z } from 'zod';",
    '## Not exported, but referred to above',
    'type Inner = 1;',
    'type Own = Inner[];',
  ]);
});

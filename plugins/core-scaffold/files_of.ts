import type { Installation } from 'millwright/sdk';
import type { Template } from './template.ts';

export interface NewPlugin {
  readonly name: string;
  readonly type: string;
  readonly template: Template;
}

const json = (value: object): string => `${JSON.stringify(value, null, 2)}\n`;

const TSCONFIG = {
  compilerOptions: {
    target: 'es2023',
    lib: ['es2023'],
    module: 'nodenext',
    types: ['node'],
    strict: true,
    verbatimModuleSyntax: true,
    allowImportingTsExtensions: true,
    noEmit: true,
    skipLibCheck: true,
    // Millwright is linked, so its testing kit would not find this folder's vitest.
    paths: { vitest: ['./node_modules/vitest/dist/index.d.ts'] },
  },
};

const VITEST_CONFIG = `\
export { default } from 'millwright/vitest';
`;

/** The files of a new plugin, by name. */
export function filesOf(plugin: NewPlugin, installation: Installation): Record<string, string> {
  const { type, template } = plugin;
  return {
    'package.json': json(packageOf(plugin, installation)),
    'mod.ts': template.source(type),
    'mod.test.ts': template.test(type),
    'README.md': readmeOf(plugin),
    'tsconfig.json': json(TSCONFIG),
    'vitest.config.js': VITEST_CONFIG,
    '.gitignore': 'node_modules/\n',
  };
}

function packageOf({ name, type, template }: NewPlugin, installation: Installation): object {
  return {
    name,
    version: '0.1.0',
    description: template.description,
    keywords: ['millwright-plugin'],
    type: 'module',
    exports: './mod.ts',
    files: ['**/*.ts', '!**/*.test.ts'],
    scripts: { test: 'vitest run', typecheck: 'tsc' },
    millwright: { sdk: `^${installation.sdkVersion}`, components: { [template.kind]: [type] } },
    // The master that loads a plugin supplies the SDK, so npm need not install another.
    peerDependencies: { millwright: '*' },
    peerDependenciesMeta: { millwright: { optional: true } },
    devDependencies: {
      '@types/node': '^20.19.0',
      millwright: `file:${installation.folder}`,
      typescript: '^7.1.2',
      vitest: '^4.1.12',
    },
  };
}

function readmeOf({ name, type, template }: NewPlugin): string {
  return `\
# ${name}

${template.description} It is a plugin for Millwright, and offers the type \`${type}\`.

\`\`\`ts
export default {
${template
  .config(type)
  .map((line) => `  ${line}`)
  .join('\n')}
};
\`\`\`

Give \`kernel run\` this folder with \`--plugins\`, or install the package in the master's basedir.

| Option | Default | Meaning |
|---|---|---|
${template.options.map(([option, ...rest]) => `| \`${option}\` | ${rest.join(' | ')} |`).join('\n')}

It also takes the options of every ${template.kind}.

## Working on it

\`\`\`sh
npm install
npm test
npm run typecheck
\`\`\`

A new type must also be listed under \`millwright.components\` in \`package.json\`.
`;
}

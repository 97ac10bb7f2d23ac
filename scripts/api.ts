// Writes sdk/api.txt. With --check, it fails if that file differs from what it would write.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { apiReport } from './api_report.ts';

const REPORT = 'sdk/api.txt';
const DOORS = {
  'millwright/sdk': 'sdk/mod',
  'millwright/sdk/protocol': 'sdk/protocol/mod',
  'millwright/sdk/testing': 'sdk/testing/mod',
};

function run(program: string, args: readonly string[]): boolean {
  return spawnSync(program, args, { stdio: 'inherit' }).status === 0;
}

function main(folder: string): boolean {
  const hasCompiled = run(process.execPath, [
    'node_modules/typescript/bin/tsc',
    ...['--ignoreConfig', '--strict', '--skipLibCheck', '--allowImportingTsExtensions'],
    ...[
      '--target',
      'es2023',
      '--lib',
      'es2023',
      '--module',
      'nodenext',
      '--types',
      'node',
      '--removeComments',
    ],
    ...['--declaration', '--emitDeclarationOnly', '--rootDir', '.', '--outDir', folder],
    ...Object.values(DOORS).map((door) => `${door}.ts`),
  ]);
  if (!hasCompiled) return false;
  const report = apiReport(DOORS, (module) => readFileSync(join(folder, `${module}.d.ts`), 'utf8'));
  if (!process.argv.includes('--check')) {
    writeFileSync(REPORT, report);
    return true;
  }
  writeFileSync(join(folder, 'api.txt'), report);
  if (run('git', ['--no-pager', 'diff', '--no-index', '--', REPORT, join(folder, 'api.txt')]))
    return true;
  console.error(
    `The SDK differs from ${REPORT}. If that is meant, run "npm run api", and see "Versions" in docs/plugins.md.`,
  );
  return false;
}

const folder = mkdtempSync(join(tmpdir(), 'millwright-api-'));
try {
  process.exitCode = main(folder) ? 0 : 1;
} finally {
  rmSync(folder, { recursive: true, force: true });
}

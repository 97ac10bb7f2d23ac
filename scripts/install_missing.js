// Makes `npm start` and `npm test` work on a fresh clone, and after a pull that changed the lockfile.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';

/**
 * @param {string} file
 * @returns {Record<string, { version?: string, optional?: boolean, devOptional?: boolean }>}
 */
function packagesIn(file) {
  return existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')).packages : {};
}

// npm writes the second file last, so an interrupted install counts as none.
const wanted = packagesIn('package-lock.json');
const installed = packagesIn('node_modules/.package-lock.json');
const isMissing = Object.entries(wanted).some(
  ([path, { version, optional, devOptional }]) =>
    path.startsWith('node_modules/') &&
    !optional &&
    !devOptional &&
    (!(path in installed) || installed[path]?.version !== version),
);

if (isMissing) {
  console.log(
    'Installing dependencies. SQLite may have to be compiled, which takes a minute or two.',
  );
  const { status } = spawnSync('npm ci --include=dev', { stdio: 'inherit', shell: true });
  process.exit(status ?? 1);
}

/** The variables of the master whose names begin with this hold secrets. */
export const SECRET_VARIABLE_PREFIX = 'MILLWRIGHT_SECRET_';

/**
 * The environment for a program that the master starts: its own, without secrets and token.
 *
 * @example
 * spawn('git', ['fetch'], { env: { ...inheritedEnvironment(), LC_ALL: 'C' } });
 */
export function inheritedEnvironment(): NodeJS.ProcessEnv {
  const isPrivate = (name: string): boolean =>
    name === 'MILLWRIGHT_TOKEN' || name.startsWith(SECRET_VARIABLE_PREFIX);
  // Windows ignores the case of a name.
  return Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !isPrivate(name.toUpperCase())),
  );
}

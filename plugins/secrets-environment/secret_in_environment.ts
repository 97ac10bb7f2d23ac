import { defineSecretsProvider, SECRET_VARIABLE_PREFIX, z } from 'millwright/sdk';

/** Reads the secret `deploy-key` from the master's variable `MILLWRIGHT_SECRET_DEPLOY_KEY`. */
export const SecretInEnvironment = defineSecretsProvider({
  type: 'SecretInEnvironment',
  options: z.object({}),
  // A service manager sets a variable to nothing when its own source for it is missing.
  create: () => (name) => process.env[variableOf(name)] || undefined,
});

function variableOf(name: string): string {
  return SECRET_VARIABLE_PREFIX + name.replace(/[^\p{L}\p{N}]/gu, '_').toUpperCase();
}

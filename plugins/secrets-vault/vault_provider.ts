import { Clock, defineSecretsProvider, messageOf, Secrets, UserError, z } from 'millwright/sdk';
import { describeAnswer } from './call_vault.ts';
import { type Options, options } from './options.ts';
import { Session } from './session.ts';
import { splitName } from './split_name.ts';

const version1 = z.object({ data: z.record(z.string(), z.unknown()) });
const version2 = z.object({ data: version1 }).transform(({ data }) => data);

/** Reads the secret `path|key` from Vault's KV engine, at each use. */
export const HashiCorpVaultKvSecretProvider = defineSecretsProvider({
  type: 'HashiCorpVaultKvSecretProvider',
  options,
  needs: { clock: Clock, secrets: Secrets },
  checkConfig({ pathDelimiter, pathEscape }, report) {
    if (pathDelimiter === pathEscape) report(['pathEscape'], 'must differ from pathDelimiter');
  },
  create({ options: given, signal }, { clock, secrets }) {
    const session = new Session({ options: given, clock, signal }, secrets);
    return (name) =>
      lookUp(session, name, given).catch((error: unknown) => {
        throw new UserError(`cannot read the secret ${JSON.stringify(name)}: ${messageOf(error)}`);
      });
  },
});

async function lookUp(session: Session, name: string, given: Options): Promise<string | undefined> {
  const { pathDelimiter, pathEscape, secretsMount, apiVersion } = given;
  const [path = '', key, more] = splitName(name, pathDelimiter, pathEscape);
  // Such a name is meant for another provider.
  if (key === undefined) return undefined;
  if (more !== undefined) {
    throw new UserError(
      `it has several "${pathDelimiter}". Put "${pathEscape}" before those that belong to the path or the key.`,
    );
  }
  if (path.split('/').some((part) => /^\.{0,2}$/.test(part))) {
    throw new UserError('a part of its path is empty, "." or ".."');
  }
  const answer = await session.read(`${secretsMount}/${apiVersion === 2 ? 'data/' : ''}${path}`);
  if (answer.status === 404) return undefined;
  if (answer.status !== 200) throw new UserError(describeAnswer(answer));
  const values = (apiVersion === 2 ? version2 : version1).safeParse(answer.body).data?.data;
  if (values === undefined)
    throw new UserError(`the answer is not that of KV version ${apiVersion}`);
  const value = Object.hasOwn(values, key) ? (values[key] ?? undefined) : undefined;
  return value === undefined || typeof value === 'string' ? value : JSON.stringify(value);
}

import { definePlugin } from 'millwright/sdk';
import { HashiCorpVaultKvSecretProvider } from './vault_provider.ts';

export { HashiCorpVaultKvSecretProvider };

export default definePlugin({ components: [HashiCorpVaultKvSecretProvider] });

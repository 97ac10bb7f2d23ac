import { definePlugin } from 'millwright/sdk';
import { SecretInEnvironment } from './secret_in_environment.ts';

export { SecretInEnvironment };

export default definePlugin({ components: [SecretInEnvironment] });

import { definePlugin } from 'millwright/sdk';
import { SecretInAFile } from './secret_in_a_file.ts';

export { SecretInAFile };

export default definePlugin({ components: [SecretInAFile] });

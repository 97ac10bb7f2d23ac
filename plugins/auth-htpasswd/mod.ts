import { definePlugin } from 'millwright/sdk';
import { HTPasswdAuth } from './htpasswd_auth.ts';

export { HTPasswdAuth };

export default definePlugin({ components: [HTPasswdAuth] });

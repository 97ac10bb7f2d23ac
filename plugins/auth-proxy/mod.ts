import { definePlugin } from 'millwright/sdk';
import { RemoteUserAuth } from './remote_user_auth.ts';

export { RemoteUserAuth };

export default definePlugin({ components: [RemoteUserAuth] });

import { definePlugin } from 'millwright/sdk';
import { OpenIDConnectAuth } from './open_id_connect_auth.ts';

export { OpenIDConnectAuth };

export default definePlugin({ components: [OpenIDConnectAuth] });

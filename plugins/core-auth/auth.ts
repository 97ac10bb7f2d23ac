import {
  Auth,
  type AuthProvider,
  Builders,
  Clock,
  type Directory,
  defineService,
  Http,
  keepWhile,
  type Route,
  Site,
  Store,
  UserError,
} from 'millwright/sdk';
import type { Context } from './context.ts';
import type { Desk } from './desk.ts';
import { highestRole, holdsEverywhere, holdsFor, rulesFor } from './roles.ts';
import { checkSettings, settings } from './settings.ts';

const MAX_BODY_SIZE = 16 * 1024;

const ROUTES = [
  ['GET', '/auth/me', 'me'],
  ['POST', '/auth/token', 'signInWithToken'],
  ['POST', '/auth/login/:provider', 'signInWithPassword'],
  ['GET', '/auth/login/:provider', 'leave'],
  ['GET', '/auth/callback/:provider', 'comeBack'],
  ['POST', '/auth/logout', 'signOut'],
] as const;

export const auth = defineService({
  provides: Auth,
  needs: { builders: Builders, clock: Clock, http: Http, site: Site, store: Store },
  settings,
  checkConfig: checkSettings,
  create(self, { builders, ...services }) {
    const { http } = services;
    const providers = new Map<string, AuthProvider>();
    const context: Context = {
      ...services,
      self,
      providers,
      rulesOf: (who) =>
        rulesFor(who, self.options['www.auth.roles'], providers.get(who.provider)?.ignoresCase),
      callerOf(who) {
        const rules = context.rulesOf(who);
        if (rules.length === 0) return undefined;
        return { ...who, role: highestRole('viewer', rules.filter(holdsEverywhere)) };
      },
    };

    // A master that only ever sees bearer tokens never loads the rest.
    let opened: Promise<Desk> | undefined;
    const desk = (): Promise<Desk> => {
      opened ??= import('./desk.ts').then(({ Desk }) => new Desk(context));
      return opened;
    };

    const directory: Directory = {
      identify: async (visit) =>
        visit.isFromProxy || visit.headers.cookie ? (await desk()).identify(visit) : undefined,
      roleFor(caller, permission) {
        const tags = builders.get(permission.builder ?? '')?.tags ?? [];
        const rules = context.rulesOf(caller).filter((it) => holdsFor(it, permission, tags));
        return highestRole(caller.role, rules);
      },
    };

    return {
      api: {
        offer({ name, signal }, provider) {
          if (provider.kind === 'proxy' && !http.trustsProxies) {
            throw new UserError("it needs the proxy's address in www.trustedProxies");
          }
          keepWhile(signal, providers, name, provider);
        },
      },
      start() {
        http.consult(directory, self.signal);
        for (const [method, path, answer] of ROUTES) {
          const handle: Route['handle'] = async (...call) => (await desk())[answer](...call);
          const route = { method, path, handle, maxBodySize: MAX_BODY_SIZE };
          http.route({ ...route, access: 'public' }, self.signal);
        }
      },
    };
  },
});

import { type Access, defineService } from 'millwright/sdk';
import type { Handlers } from './create_handlers.ts';
import { needs } from './needs.ts';

/** The shell and its assets hold no data, and must load for someone who has yet to sign in. */
const ROUTES: readonly (readonly [path: string, Access, keyof Handlers])[] = [
  ['/', 'public', 'index'],
  ['/web/assets/:name', 'public', 'asset'],
  ['/web/views/:name', 'read', 'view'],
  ['/web/pages/:name/script', 'read', 'pageScript'],
  ['/web/pages/:name/data', 'read', 'pageData'],
];

export const web = defineService({
  provides: 'web',
  needs,
  create(self, services) {
    let handlers: Promise<Handlers> | undefined;

    /** Nothing more is loaded, bundled or watched until somebody opens a page. */
    function load(): Promise<Handlers> {
      handlers ??= import('./create_handlers.ts').then(({ createHandlers }) =>
        createHandlers(services, self.signal),
      );
      return handlers;
    }

    return {
      start() {
        for (const [path, access, handler] of ROUTES) {
          services.http.route(
            {
              method: 'GET',
              path,
              access,
              handle: async (request, { params }) =>
                (await load())[handler](request, params.name ?? ''),
            },
            self.signal,
          );
        }
      },
    };
  },
});

import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { AgentProgram, defineService, Host, Http } from 'millwright/sdk';
import { bundleAgent } from './bundle_agent.ts';

const ROUTE = 'millwright-agent.cjs';

export const agentProgram = defineService({
  provides: AgentProgram,
  needs: { http: Http, host: Host },
  create(self, { http, host }) {
    let latest = Promise.resolve('');

    /** Callers take turns, so that one builds for all. A cache may be emptied at any time. */
    function path(): Promise<string> {
      latest = latest
        .catch(() => '')
        .then((it) => (existsSync(it) ? it : bundleAgent(host.version)));
      return latest;
    }

    async function handle(): Promise<Response> {
      const headers = {
        'content-type': 'text/javascript; charset=utf-8',
        'cache-control': 'no-cache',
      };
      return new Response(await readFile(await path()), { headers });
    }

    return {
      api: { route: ROUTE, path },
      start() {
        http.route({ method: 'GET', path: `/${ROUTE}`, access: 'public', handle }, self.signal);
      },
    };
  },
});

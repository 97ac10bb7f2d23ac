import { PASSWORD_VARIABLE } from '../protocol/handshake.ts';
import type { AgentProgram } from '../workers/mod.ts';
import type { LatentOptions } from './latent_options.ts';
import type { AgentLaunch } from './provider.ts';

const CA_VARIABLE = 'MILLWRIGHT_MASTER_CA';

/** What the agent of an instance is told, apart from its name and password. */
export type AgentSettings = Pick<LatentOptions, 'masterCa' | 'workdir' | 'orphanTimeout'> & {
  readonly masterUrl: string;
};

export async function agentLaunch(
  program: AgentProgram,
  { masterUrl, masterCa, workdir, orphanTimeout }: AgentSettings,
  { name, password }: { readonly name: string; readonly password: string },
): Promise<AgentLaunch> {
  const flags = [
    `--master=${masterUrl}`,
    `--name=${name}`,
    `--basedir=${workdir}`,
    `--orphan-timeout=${orphanTimeout}`,
  ];
  const download = new URL(program.route, masterUrl.replace(/\/*$/, '/'));
  return {
    nodeArgs: ['-e', bootstrap(download), '--', ...flags],
    env: { [PASSWORD_VARIABLE]: password, ...(masterCa && { [CA_VARIABLE]: masterCa }) },
    path: await program.path(),
    flags,
    password,
    ca: masterCa,
    masterUrl,
  };
}

/** A script that fetches the agent and runs it. A new machine's network may take a while to work. */
function bootstrap(url: URL): string {
  return `
    const fs = require('fs'), url = ${JSON.stringify(url)}, ca = process.env.${CA_VARIABLE};
    const file = fs.mkdtempSync(require('os').tmpdir() + '/millwright-') + '/agent.cjs';
    if (ca) { fs.writeFileSync(file + '.pem', ca); process.argv.push('--ca', file + '.pem'); }
    const get = () => new Promise((resolve, reject) => {
      const signal = AbortSignal.timeout(30000);
      require('${url.protocol.slice(0, -1)}').get(url, { ca, signal }, (reply) => {
        if (reply.statusCode !== 200) reject(new Error('HTTP status ' + reply.statusCode));
        require('stream/consumers').buffer(reply).then(resolve, reject);
      }).on('error', reject);
    });
    const run = (left) => get().then(
      (code) => { fs.writeFileSync(file, code); require(file); },
      (error) => {
        console.error('cannot fetch ' + url + ': ' + (error.message || error.code));
        if (left > 0) setTimeout(run, 2000, left - 1); else process.exit(1);
      });
    run(30);`
    .replace(/\n\s*/g, ' ')
    .trim();
}

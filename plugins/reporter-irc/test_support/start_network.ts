import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { freePort, requireProgram, scratchFolder, writeFiles } from 'millwright/sdk/testing';
import { onTestFinished } from 'vitest';
import { startServerProcess } from '../../../test/test_support/server_process.ts';

const NOBODY = 65_534;
const ACCOUNTS = ['ops', 'guest', 'builds'];

export const passwordOf = (account) => `${account}-password`;

/**
 * A real InspIRCd with Atheme's services, on loopback. `strictPort` admits only those who log in
 * with SASL.
 */
export async function startNetwork(context, modules = []) {
  requireProgram(context, 'inspircd', 'inspircd');
  requireProgram(context, 'atheme-services', 'atheme-services');
  const folder = scratchFolder();
  const [port, strictPort, linkPort] = [await freePort(), await freePort(), await freePort()];
  const loaded = ['cap', 'sasl', 'services_account', 'spanningtree', ...modules];
  const lax = `allow="*" resolvehostnames="no" useident="no" fakelag="no" threshold="1000"
    commandrate="100000" localmax="100" globalmax="100"`;
  const services = [
    ...['protocol/inspircd', 'backend/opensex', 'saslserv/main', 'saslserv/plain'],
    ...['nickserv/main', 'nickserv/identify', 'nickserv/logout'],
  ];
  writeFiles(folder, {
    'inspircd.conf': `
<server name="irc.example.org" description="Test" id="001" network="Example">
<admin name="Admin" nick="admin" email="admin@example.org">
<bind address="127.0.0.1" port="${port},${strictPort}" type="clients">
<bind address="127.0.0.1" port="${linkPort}" type="servers">
<path runtimedir="${folder}" datadir="${folder}" logdir="${folder}">
<dns server="127.0.0.1">
<connect name="strict" port="${strictPort}" requireaccount="yes" registered="yes" ${lax}>
<connect name="arriving" port="${strictPort}" registered="no" ${lax}>
<connect name="open" port="${port}" ${lax}>
${loaded.map((name) => `<module name="${name}">`).join('\n')}
<chanhistory bots="yes" prefixmsg="no">
<sasl target="services.example.org" requiressl="no">
<link name="services.example.org" ipaddr="127.0.0.1" port="${linkPort}" allowmask="127.0.0.1"
  sendpass="link" recvpass="link">
<uline server="services.example.org" silent="yes">
`,
    'atheme.conf': `
${services.map((name) => `loadmodule "modules/${name}";`).join('\n')}
serverinfo {
  name = "services.example.org"; desc = "Services"; numeric = "00A"; netname = "Example";
  adminname = "Admin"; adminemail = "admin@example.org"; registeremail = "admin@example.org";
  recontime = 1; auth = none; casemapping = rfc1459; maxlogins = 9;
  loglevel = { info; error; network; };
};
uplink "irc.example.org" { host = "127.0.0.1"; port = ${linkPort}; password = "link"; };
nickserv { nick = "NickServ"; };
saslserv { nick = "SaslServ"; };
general { };
`,
    'services.db': `DBV 12\n${ACCOUNTS.map(
      (name, index) =>
        `MU AAAAAAAA${index} ${name} ${passwordOf(name)} ${name}@example.org 1 1 + default\nMN ${name} ${name} 1 1\n`,
    ).join('')}`,
  });
  // Neither runs as root.
  chmodSync(folder, 0o777);
  const as = { cwd: folder, ...(process.getuid() === 0 && { uid: NOBODY, gid: NOBODY }) };
  const server = ['--nofork', '--nopid', '--config', join(folder, 'inspircd.conf')];
  onTestFinished(await startServerProcess('inspircd', server, /is now running/, as));
  const files = ['-c', 'atheme.conf', '-D', '.', '-l', 'atheme.log', '-p', 'atheme.pid'];
  const args = files.map((it) => (it.startsWith('-') ? it : join(folder, it)));
  onTestFinished(
    await startServerProcess('atheme-services', ['-n', ...args], /finished synching/, as),
  );
  return { port, strictPort };
}

import { chmodSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { freePort, requireProgram } from 'millwright/sdk/testing';
import { afterAll } from 'vitest';
import { startServerProcess } from './server_process.ts';

/** A real ngircd on loopback, which can go down and come back on the same port. */
export async function startNgircd({ password = '', tls } = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'millwright-ngircd-'));
  // Started as root, it becomes nobody.
  chmodSync(folder, 0o755);
  const [port, tlsPort] = [await freePort(), await freePort()];
  const file = (name, text) => {
    writeFileSync(join(folder, name), text);
    return join(folder, name);
  };
  const secure = tls
    ? `[SSL]\nPorts = ${tlsPort}\nCertFile = ${file('cert', tls.cert)}\nKeyFile = ${file('key', tls.key)}`
    : '';
  const config = file(
    'ngircd.conf',
    `[Global]
Name = irc.example.org
Info = Test
Listen = 127.0.0.1
Ports = ${port}
Password = ${password}
MotdPhrase = Welcome
[Limits]
MaxConnectionsIP = 0
MaxPenaltyTime = 0
[Options]
DNS = no
Ident = no
PAM = no
IncludeDir = ${folder}/none
${secure}
`,
  );
  const ready = new RegExp(`listening on \\S+:${tls ? tlsPort : port}`);
  const launch = () => startServerProcess('ngircd', ['--nodaemon', '--config', config], ready);
  let kill = await launch();
  return {
    port,
    tlsPort,
    down: () => kill(),
    async up() {
      kill = await launch();
    },
    async remove() {
      await kill();
      rmSync(folder, { recursive: true });
    },
  };
}

/** One server for a test file, started by the first test that asks. */
export function sharedNgircd() {
  let starting = null;
  afterAll(async () => (await starting)?.remove());
  return (context) => {
    requireProgram(context, 'ngircd', 'ngircd');
    starting ??= startNgircd();
    return starting;
  };
}

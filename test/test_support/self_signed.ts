import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { requireProgram, scratchFolder } from 'millwright/sdk/testing';

/** A new key and certificate for 127.0.0.1. */
export function selfSigned(context) {
  requireProgram(context, 'openssl', 'openssl');
  const cwd = scratchFolder();
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2';
  const names = '-subj /CN=localhost -addext subjectAltName=IP:127.0.0.1 -keyout key -out cert';
  execFileSync('openssl', `${request} ${names}`.split(' '), { cwd, stdio: 'ignore' });
  return { key: readFileSync(join(cwd, 'key')), cert: readFileSync(join(cwd, 'cert'), 'utf8') };
}

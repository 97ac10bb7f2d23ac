import iconv from 'iconv-lite';
import { outputOf, runProgram, UserError } from 'millwright/sdk';
import { type P4Record, parseMarshal } from './parse_marshal.ts';

/** How to reach a server. What is missing comes from the master's own Perforce settings. */
interface Connection {
  readonly p4Bin: string;
  readonly p4Port?: string | undefined;
  readonly p4User?: string | undefined;
  readonly password: string | undefined;
  readonly useTickets: boolean;
  readonly encoding: string;
  readonly cwd: string;
  readonly signal: AbortSignal;
}

/** Below this severity, a message is a warning such as "no such file(s)". */
const FAILED = 3;

/** Logs in if need be, and returns a function that runs p4 commands. */
export async function connect(
  connection: Connection,
): Promise<(...args: string[]) => Promise<P4Record[]>> {
  const { p4Bin, p4Port, p4User, encoding, cwd, signal } = connection;
  const p4 = [p4Bin, ...(p4Port ? ['-p', p4Port] : []), ...(p4User ? ['-u', p4User] : [])];
  let { password } = connection;
  if (connection.useTickets) {
    // With -p the ticket is printed, and not kept on disk.
    const said = await outputOf([...p4, 'login', '-p'], { cwd, signal, stdin: `${password}\n` });
    password = /\b[\dA-F]{32}\b/.exec(String(said))?.[0];
    if (password === undefined) throw new UserError('p4 login printed no ticket');
  }
  const env = password === undefined ? {} : { P4PASSWD: password };
  return async (...args) => {
    const { status, stdout, stderr } = await runProgram([...p4, '-G', ...args], {
      cwd,
      signal,
      env,
    });
    const records = parseMarshal(stdout, (bytes) => iconv.decode(bytes, encoding));
    const error = records.find(
      (it) => it.get('code') === 'error' && Number(it.get('severity') ?? FAILED) >= FAILED,
    );
    if (error === undefined && status === 0)
      return records.filter((it) => it.get('code') === 'stat');
    const said = (error?.get('data') ?? String(stderr)).trim().replace(/\s+/g, ' ').slice(0, 1000);
    throw new UserError(`p4 ${args[0]} failed: ${said || `its status is ${status}`}`);
  };
}

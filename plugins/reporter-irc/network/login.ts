import { type Secrets, UserError } from 'millwright/sdk';
import type { IrcOptions } from '../irc_options.ts';

/** All that a connection is made with. When any of it changes, the bot connects anew. */
export interface Login {
  readonly host: string;
  readonly port: number;
  readonly useSSL: boolean;
  readonly verify: boolean;
  readonly ca: string | undefined;
  readonly nick: string;
  readonly serverPassword: string | undefined;
  readonly account:
    | { readonly name: string; readonly password: string; readonly needsSasl: boolean }
    | undefined;
}

export async function loginOf(options: IrcOptions, secrets: Secrets): Promise<Login> {
  const { host, useSSL, verify, ca, nick, sasl, password, serverPassword = password } = options;
  const read = async (what: string, option: NonNullable<typeof password>): Promise<string> => {
    const value = await secrets.render(option);
    if (/\p{Cc}/u.test(value)) throw new UserError(`${what} holds a control character`);
    return value;
  };
  const ofAccount = sasl?.password ?? password;
  return {
    host,
    port: options.port ?? (useSSL ? 6697 : 6667),
    useSSL,
    verify,
    ca,
    nick,
    serverPassword: serverPassword ? await read('the password', serverPassword) : undefined,
    account: ofAccount
      ? {
          name: sasl?.account ?? nick,
          password: await read("the account's password", ofAccount),
          needsSasl: sasl !== undefined,
        }
      : undefined,
  };
}

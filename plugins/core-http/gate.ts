import type { IncomingMessage } from 'node:http';
import {
  ACTIONS,
  type Access,
  type Caller,
  HttpError,
  type Permission,
  ROLES,
  type Role,
} from 'millwright/sdk';
import type { Tokens } from './tokens.ts';

/** Every decision on who a request is from and what it may do is made here. */
export class Gate {
  readonly #tokens: Tokens;

  constructor(tokens: Tokens) {
    this.#tokens = tokens;
  }

  /** Lets a request or an upgrade through to its handler, and says whose it is. */
  async admit(request: IncomingMessage, access: Access): Promise<Caller | undefined> {
    const caller = await this.#tokens.callerOf(request.headers.authorization ?? '');
    return access === 'public' || access === 'read' ? caller : demand(caller, access, 'this');
  }

  authorize(caller: Caller | undefined, { action, builder }: Permission): Caller {
    const where = builder === undefined ? '' : ` on the builder ${JSON.stringify(builder)}`;
    return demand(caller, ACTIONS[action], `"${action}"${where}`);
  }
}

function demand(caller: Caller | undefined, role: Role, what: string): Caller {
  if (caller === undefined) {
    throw new HttpError(401, `${what} needs a valid token, sent as "Authorization: Bearer TOKEN"`);
  }
  if (ROLES.indexOf(caller.role) < ROLES.indexOf(role)) {
    throw new HttpError(
      403,
      `${what} needs the role ${role}, and ${caller.name} is a ${caller.role}`,
    );
  }
  return caller;
}

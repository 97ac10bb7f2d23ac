import {
  type CommandContext,
  type clientInput,
  connectToMaster,
  type MasterClient,
  patiently,
  suggest,
  UserError,
  z,
} from 'millwright/sdk';
import { type Item, type ListName, RECORDS } from './records.ts';

const SCHEMAS: { readonly [Name in ListName]: z.ZodType<Item<Name>> } = RECORDS;

const counted = z.object({ meta: z.object({ total: z.int() }) });

/** Reads a master's `/api/v2`. */
export class Api {
  readonly client: MasterClient;
  readonly #isPatient: boolean;

  constructor(client: MasterClient, isPatient = false) {
    this.client = client;
    this.#isPatient = isPatient;
  }

  static async of(input: z.output<typeof clientInput>, context: CommandContext): Promise<Api> {
    return new Api(await connectToMaster(input, context));
  }

  /** The same, but waiting for a master that restarts. */
  get patient(): Api {
    return new Api(this.client, true);
  }

  async list<Name extends ListName>(name: Name, path: string = name): Promise<Item<Name>[]> {
    const answer = z.object({ [name]: z.array<z.ZodType<Item<Name>>>(SCHEMAS[name]) });
    const ask = () => this.client.get(`api/v2/${path}`, answer);
    return (await (this.#isPatient ? patiently(ask) : ask()))[name] ?? [];
  }

  async one<Name extends ListName>(name: Name, path: string = name): Promise<Item<Name>> {
    const [item] = await this.list(name, path);
    if (item === undefined) throw new UserError(`the master has nothing at ${path}`);
    return item;
  }

  async count(path: string): Promise<number> {
    return (await this.client.get(`api/v2/${path}&limit=1`, counted)).meta.total;
  }

  async builder(name: string): Promise<Item<'builders'>> {
    const all = await this.list('builders');
    const builder = all.find((it) => it.name === name);
    if (builder !== undefined) return builder;
    const names = all.filter(({ masterids }) => masterids.length > 0).map((it) => it.name);
    const listed = names.length > 0 ? ` There are: ${names.slice(0, 20).join(', ')}.` : '';
    throw new UserError(
      `no builder is named ${JSON.stringify(name)}.${suggest(name, names) || listed}`,
    );
  }
}

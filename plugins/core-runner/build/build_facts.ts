import {
  type BuildContext,
  createBuildContext,
  type Job,
  type Json,
  type JsonObject,
  Mask,
  messageOf,
  type Properties,
  type Unrendered,
  UserError,
  valuesOf,
} from 'millwright/sdk';
import type { Engine } from '../engine.ts';

const LONGEST_PROPERTY_NAME = 256;
const LARGEST_PROPERTY = 1024 * 1024;
const MOST_PROPERTIES = 10_000;

type Identity = Pick<BuildContext, 'id' | 'number' | 'builderName' | 'workerName'> & {
  workerInfo?(): BuildContext['workerInfo'];
};

/** What a build knows: its properties, its sources, and the secrets that it has read. */
export class BuildFacts {
  readonly mask = new Mask();
  readonly secretNames = new Set<string>();
  readonly context: BuildContext;
  #properties: Properties;
  #values: JsonObject | undefined;

  constructor(
    identity: Identity,
    job: Pick<Job, 'buildset' | 'sourceStamps' | 'changes'>,
    properties: Properties,
    engine: Engine,
  ) {
    this.#properties = properties;
    const values = (): JsonObject => {
      this.#values ??= Object.freeze(valuesOf(this.#properties));
      return this.#values;
    };
    const secret = async (name: string): Promise<string> => {
      const value = await engine.secrets.get(name, { untrusted: job.buildset.untrusted });
      this.mask.add(value, `<${name}>`);
      this.secretNames.add(name);
      return value;
    };
    const { sourceStamps, changes } = job;
    const { workerInfo, ...names } = identity;
    const facts = {
      ...names,
      sourceStamps,
      changes,
      secret,
      get workerInfo() {
        return workerInfo?.();
      },
      get properties() {
        return values();
      },
    };
    const { components, clock, site } = engine;
    this.context = createBuildContext(facts, { components, clock, deadline: site.callbackTimeout });
  }

  /** It is a new object whenever one has changed. */
  get properties(): Properties {
    return this.#properties;
  }

  set properties(properties: Properties) {
    this.#properties = properties;
    this.#values = undefined;
  }

  /** Keeps the value as the database will, so that a restart makes no difference to it. */
  setProperty(name: string, value: Json, source: string): void {
    const text: string | undefined = JSON.stringify(value);
    const refuse = (why: string): never => {
      throw new UserError(`cannot set the property ${JSON.stringify(name.slice(0, 50))}: ${why}`);
    };
    if (name === '' || name.length > LONGEST_PROPERTY_NAME) {
      refuse(`a name has 1 to ${LONGEST_PROPERTY_NAME} characters`);
    }
    if (text === undefined) refuse('its value is not JSON');
    if (text.length > LARGEST_PROPERTY) refuse('its value is larger than 1 MiB');
    if (
      !Object.hasOwn(this.#properties, name) &&
      Object.keys(this.#properties).length >= MOST_PROPERTIES
    ) {
      refuse(`a build has at most ${MOST_PROPERTIES}`);
    }
    this.properties = {
      ...this.#properties,
      [this.mask.apply(name)]: [this.mask.applyDeep(JSON.parse(text)), source],
    };
  }

  /** In order, so that each can use those before it. */
  async renderProperties(unrendered: readonly [string, Unrendered<Json>, string][]): Promise<void> {
    for (const [name, value, source] of unrendered) {
      this.setProperty(name, await this.render(`the property "${name}"`, value), source);
    }
  }

  /** Names `what` in any failure. */
  async render<Value>(what: string, value: Value | Unrendered<Value>): Promise<Value> {
    try {
      return await this.context.render(value);
    } catch (error) {
      throw new UserError(`${what}: ${messageOf(error)}`, { cause: error });
    }
  }
}

import { z } from 'zod';
import { Site } from '../engine/mod.ts';
import { HttpError } from '../http/mod.ts';
import type { Json, JsonObject } from '../model/mod.ts';
import {
  Clock,
  callback,
  type Factory,
  isPlainObject,
  pattern,
  type Self,
  withDeadline,
} from '../plugin/mod.ts';
import { renderable, Secrets } from '../render/mod.ts';
import { defineHook, type HookInput, type HookOutcome } from './define_hook.ts';
import type { Delivery } from './delivery.ts';

/** The options that the hooks of all forges have. Extend it with a forge's own. */
export const forgeHookOptions = z.object({
  secret: renderable(z.string().min(1)).describe('The secret that the forge was given.'),
  codebase: z
    .union([z.string(), callback<(payload: JsonObject) => string | Promise<string>>()])
    .optional()
    .describe('A name, or a function of the payload. By default the query parameter "codebase".'),
  skips: z
    .array(pattern)
    .default([/\[ *skip *ci *\]/, /\[ *ci *skip *\]/])
    .describe('Nothing is built if the message of the newest commit matches one of these.'),
  propertyWhitelist: z
    .array(z.string())
    .default([])
    .describe('Fields of the payload that become properties, such as "github.head.*".'),
});

/** A verified event of a forge. */
export interface ForgeEvent<Options = z.output<typeof forgeHookOptions>> {
  readonly name: string;
  readonly payload: JsonObject;
  readonly self: Self<Options>;
  readonly secrets: Secrets;
  readonly clock: Clock;
}

/** What `defineForgeHook` takes. */
export interface ForgeHookInput<Schema extends typeof forgeHookOptions> {
  readonly type: string;
  /** The default of the option `name`. */
  readonly route: string;
  readonly options: Schema;
  /** The header that names the event. */
  readonly eventHeader: string;
  /** A header that stays the same in a redelivery. Without one, the body alone tells. */
  readonly idHeader?: string;
  verify(delivery: Delivery, secret: string): boolean | Promise<boolean>;
  /** Answers nothing for an event that is of no interest. */
  receive(
    event: ForgeEvent<z.output<Schema>>,
  ): HookOutcome | undefined | Promise<HookOutcome | undefined>;
}

/** Defines the webhook of a git forge, which has a secret, names its events and sends JSON. */
export function defineForgeHook<Schema extends typeof forgeHookOptions>({
  eventHeader,
  idHeader,
  verify,
  receive,
  ...basics
}: ForgeHookInput<Schema>): Factory<HookInput<Schema>> {
  return defineHook({
    ...basics,
    needs: { secrets: Secrets, clock: Clock, site: Site },
    create: (self, { secrets, clock, site }) => ({
      verify: async (delivery) => verify(delivery, await secrets.render(self.options.secret)),
      idOf: ({ headers }) => (idHeader && headers.get(idHeader)) ?? '',
      async receive(delivery) {
        const name = delivery.headers.get(eventHeader);
        if (name === null) throw new HttpError(400, `the header ${eventHeader} is missing`);
        const payload = await delivery.json();
        if (!isObject(payload)) throw new HttpError(400, 'malformed payload: expected an object');
        const outcome = await receive({ name, payload, self, secrets, clock });
        if (outcome === undefined) return `the event ${JSON.stringify(name)} is not one to build`;
        if (typeof outcome === 'string') return outcome;
        const { codebase: choice = delivery.query.get('codebase') } = self.options;
        const codebase = await withDeadline(clock, site.callbackTimeout, 'codebase', () =>
          typeof choice === 'function' ? choice(payload) : choice,
        );
        return outcome.map((change) => ({
          source: 'git',
          ...change,
          ...(typeof codebase === 'string' && { codebase }),
        }));
      },
    }),
  });
}

/**
 * The fields of a payload whose dotted names match a pattern, in which `*` stands for any text.
 *
 * @example
 * whitelistedProperties(['github.head.*'], 'github', { head: { ref: 'fix' }, number: 7 });
 * // { 'github.head.ref': 'fix' }
 */
export function whitelistedProperties(
  whitelist: readonly string[],
  prefix: string,
  fields: Json | undefined,
): JsonObject {
  if (whitelist.length === 0 || !isObject(fields)) return {};
  const sources = whitelist.map((glob) => glob.replace(/[^\w*]/g, '\\$&').replaceAll('*', '.*'));
  const wanted = new RegExp(`^(?:${sources.join('|')})$`);
  return Object.fromEntries(leavesOf(prefix, fields).filter(([name]) => wanted.test(name)));
}

function leavesOf(name: string, value: Json): [string, Json][] {
  if (!isObject(value)) return [[name, value]];
  return Object.entries(value).flatMap(([key, item]) => leavesOf(`${name}.${key}`, item));
}

/** Only for what `JSON.parse` made, where every object is a `JsonObject`. */
function isObject(parsed: unknown): parsed is JsonObject {
  return isPlainObject(parsed);
}

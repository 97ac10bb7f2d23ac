import { z } from 'millwright/sdk';

const result = z.int().nullable();

const field = z.object({
  name: z.string(),
  fullName: z.string().nullable(),
  type: z.string(),
  get fields() {
    return z.array(field).optional();
  },
});

/** What the commands use of the API's items, by the name of the list that holds them. */
export const RECORDS = {
  site: z.object({
    title: z.string(),
    url: z.string(),
    version: z.string(),
    draining: z.boolean(),
    now: z.number(),
  }),
  builders: z.object({ builderid: z.int(), name: z.string(), masterids: z.array(z.int()) }),
  workers: z.object({
    name: z.string(),
    connected_to: z.array(z.unknown()),
    configured_on: z.array(z.unknown()),
    paused: z.boolean(),
    on_demand: z.boolean(),
  }),
  forceschedulers: z.object({ name: z.string(), enabled: z.boolean(), all_fields: z.array(field) }),
  buildrequests: z.object({
    buildrequestid: z.int(),
    builderid: z.int(),
    claimed: z.boolean(),
    complete: z.boolean(),
    results: result,
    submitted_at: z.number(),
    collapsed_into_id: z.int().nullable(),
  }),
  wait_reasons: z.object({ kind: z.string(), message: z.string() }),
  builds: z.object({
    buildid: z.int(),
    builderid: z.int(),
    number: z.int(),
    complete: z.boolean(),
    results: result,
    state_string: z.string(),
    started_at: z.number(),
    complete_at: z.number().nullable(),
  }),
  progress: z.object({
    buildid: z.int(),
    steps_done: z.int(),
    step_count: z.int(),
    current_step: z.string().nullable(),
    remaining: z.number().nullable(),
  }),
  steps: z.object({
    stepid: z.int(),
    number: z.int(),
    name: z.string(),
    complete: z.boolean(),
    hidden: z.boolean(),
    results: result,
    state_string: z.string(),
  }),
  logs: z.object({ logid: z.int(), name: z.string(), type: z.string(), num_lines: z.int() }),
  logchunks: z.object({ content: z.string() }),
  health: z.object({ kind: z.string(), name: z.string(), problem: z.string().nullable() }),
  plugins: z.object({
    name: z.string(),
    version: z.string(),
    description: z.string(),
    loaded: z.boolean(),
  }),
};

export type ListName = keyof typeof RECORDS;
export type Item<Name extends ListName> = z.output<(typeof RECORDS)[Name]>;
export type FormField = z.output<typeof field>;

import { jsonSchema, z } from 'millwright/sdk';

const account = z
  .object({ name: z.string(), email: z.string(), username: z.string() })
  .partial()
  .catchall(jsonSchema);

/** The events-log plugin has an object here. */
const project = z.union([z.string(), z.object({ name: z.string() }).transform(({ name }) => name)]);

/** Old servers send numbers as text. */
const number = z.coerce.number().int().nonnegative();

/** A patch set, in an event or in the answer to a query. */
export const patchSetSchema = z
  .object({
    number,
    revision: z.string(),
    ref: z.string(),
    uploader: account.optional(),
    createdOn: z.number().optional(),
    files: z.array(z.object({ file: z.string(), fileOld: z.string().optional() })).optional(),
  })
  .catchall(jsonSchema);

/** What Gerrit calls a change: a series of patch sets under review. */
export const reviewSchema = z
  .object({
    project,
    branch: z.string(),
    number,
    subject: z.string().optional(),
    url: z.string().optional(),
    owner: account.optional(),
    lastUpdated: z.number().optional(),
  })
  .catchall(jsonSchema);

/** What is read of an event. The rest of it is kept, for the change's properties. */
export const eventSchema = z
  .object({
    type: z.string(),
    eventCreatedOn: z.number().optional(),
    change: reviewSchema.optional(),
    patchSet: patchSetSchema.optional(),
    newRev: z.string().optional(),
    submitter: account.optional(),
    refUpdate: z
      .object({ project, refName: z.string(), newRev: z.string() })
      .catchall(jsonSchema)
      .optional(),
  })
  .catchall(jsonSchema);

/** An event of `gerrit stream-events`. */
export type GerritEvent = z.output<typeof eventSchema>;

/** A user of Gerrit. */
export type Account = z.output<typeof account>;

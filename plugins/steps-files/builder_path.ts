import { z } from 'millwright/sdk';

/** The schema of a path on the worker. As in Buildbot, the step's `workdir` plays no part. */
export const builderPath = z
  .string()
  .min(1)
  .describe("Relative to the builder's folder, or absolute.");

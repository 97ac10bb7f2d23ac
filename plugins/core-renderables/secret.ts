import { defineRenderable, z } from 'millwright/sdk';

/** A value from `secretsProviders`. It is hidden wherever the build would show it. */
export const Secret = defineRenderable({
  type: 'Secret',
  options: z.object({ name: z.string().min(1) }),
  render: ({ name }, build) => build.secret(name),
});

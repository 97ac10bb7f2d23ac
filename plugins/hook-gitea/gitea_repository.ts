import { z } from 'millwright/sdk';

/** What every change takes from a payload's `repository`. */
export const giteaRepository = z
  .object({
    name: z.string(),
    full_name: z.string(),
    clone_url: z.string(),
    owner: z.object({ username: z.string() }),
  })
  .transform(({ name, full_name, clone_url, owner }) => ({
    repository: clone_url,
    project: full_name,
    properties: { repository_name: name, owner: owner.username },
  }));

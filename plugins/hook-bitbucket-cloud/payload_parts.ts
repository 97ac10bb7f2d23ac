import { z } from 'millwright/sdk';

/** Yields the address of a thing's page. */
export const pageLink = z
  .object({ html: z.object({ href: z.string() }) })
  .transform(({ html }) => html.href);

export const account = z
  .object({ display_name: z.string(), nickname: z.string().optional() })
  .transform(({ display_name, nickname }) =>
    nickname ? `${display_name} <${nickname}>` : display_name,
  );

export const repository = z.object({
  full_name: z.string(),
  links: pageLink,
  project: z.object({ name: z.string() }).default({ name: 'none' }),
});

import { payloadPerson, z } from 'millwright/sdk';

export const links = z.array(
  z.object({ href: z.string(), name: z.string().optional() }).nullable(),
);

export const user = z
  .object({ displayName: z.string(), emailAddress: z.string().nullish() })
  .transform((it) => payloadPerson.parse({ name: it.displayName, email: it.emailAddress }));

export const repository = z
  .object({
    id: z.int(),
    project: z.object({ name: z.string() }),
    links: z.object({ clone: links.optional(), self: links.optional() }).optional(),
  })
  .transform(({ id, project, links: { clone = [], self = [] } = {} }) => {
    const page = self[0]?.href.replace(/browse$/, '');
    const url = (clone.find((link) => link?.name === 'http') ?? clone[0])?.href;
    return { id, project: project.name, url: url ?? page ?? '', page };
  });

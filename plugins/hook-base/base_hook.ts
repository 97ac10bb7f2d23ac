import {
  checkPayload,
  type Delivery,
  defineHook,
  type IncomingChange,
  parsePayload,
  postedChange,
  z,
} from 'millwright/sdk';

const JSON_FIELDS = new Set(['files', 'properties', 'untrusted']);

const change = postedChange
  .refine(({ author, who }) => author || who, { path: ['author'], error: 'is required' })
  .transform(
    (posted): IncomingChange => ({
      author: posted.author || posted.who || '',
      committer: posted.committer || null,
      comments: posted.comments ?? '',
      files: posted.files ?? [],
      revision: posted.revision || null,
      branch: posted.branch || null,
      category: posted.category || null,
      revlink: posted.revlink || undefined,
      repository: posted.repository ?? '',
      project: posted.project ?? '',
      codebase: posted.codebase || undefined,
      when: posted.when_timestamp ?? posted.when ?? undefined,
      properties: posted.properties ?? {},
      source: posted.src || undefined,
      untrusted: posted.untrusted ?? false,
    }),
  );

/** Takes changes from scripts and from `kernel sendchange`, which show a token of the master. */
export const BaseHook = defineHook({
  type: 'BaseHook',
  route: 'base',
  options: z.object({}),
  create: () => ({
    idOf: ({ headers }) => headers.get('Idempotency-Key'),
    async receive(delivery) {
      const posted = delivery.isJson() ? await delivery.json() : await formOf(delivery);
      return Array.isArray(posted)
        ? checkPayload(z.array(change), posted)
        : [checkPayload(change, posted)];
    },
  }),
});

async function formOf(delivery: Delivery): Promise<Record<string, unknown>> {
  const fields = await delivery.fields();
  const entries = Object.keys(postedChange.shape).flatMap((name) => {
    const text = fields.get(name);
    if (!text) return [];
    return [[name, JSON_FIELDS.has(name) ? parsePayload(text, name) : text]];
  });
  return Object.fromEntries(entries);
}

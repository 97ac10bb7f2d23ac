import { clientFlags, clientInput, defineCommand, UserError, z } from 'millwright/sdk';
import { Api } from './api.ts';
import type { Item } from './records.ts';
import { resultName, roughly } from './wording.ts';

/** The requests that wait. */
export const WAITING = 'buildrequests?complete=false&claimed=false';

export const why = defineCommand({
  name: 'why',
  description: 'Say why requests are waiting',
  operands: { '[subject]': "a builder's name or a request's id (default: all that wait)" },
  flags: [
    { usage: '--limit <count>', description: 'how many, oldest first (default: 20)' },
    ...clientFlags,
  ],
  json: true,
  input: clientInput.extend({
    subject: z.string().optional(),
    limit: z.coerce.number().int().positive().max(1000).default(20),
  }),
  async run(input, context) {
    const api = await Api.of(input, context);
    const builders = await api.list('builders');
    const query = await queryFor(api, input.subject, builders);
    const [{ now }, total] = await Promise.all([api.one('site'), api.count(query)]);
    const requests = [];
    for (const request of await api.list('buildrequests', `${query}&limit=${input.limit}`)) {
      const { buildrequestid: requestId, builderid, submitted_at } = request;
      requests.push({
        requestId,
        builder: builders.find((it) => it.builderid === builderid)?.name,
        state: request.claimed || request.complete ? resultName(request.results) : 'waiting',
        age: now - submitted_at,
        reasons: await api.list('wait_reasons', `buildrequests/${requestId}/wait_reasons`),
      });
    }
    const lines = requests.flatMap(({ requestId, builder, state, age, reasons }) => [
      `request ${requestId} of ${builder} ${state === 'waiting' ? `has waited ${roughly(age)}` : `is not waiting: ${state}`}`,
      ...reasons.map(({ kind, message }) => `  ${kind}: ${message}`),
    ]);
    if (total > requests.length) lines.push(`and ${total - requests.length} more`);
    context.show({ total, requests }, total === 0 ? ['nothing is waiting'] : lines);
  },
});

async function queryFor(
  api: Api,
  subject: string | undefined,
  builders: readonly Item<'builders'>[],
): Promise<string> {
  if (subject === undefined) return WAITING;
  if (!/^\d{1,9}$/.test(subject) || builders.some(({ name }) => name === subject)) {
    return `${WAITING}&builderid=${(await api.builder(subject)).builderid}`;
  }
  const query = `buildrequests?buildrequestid=${subject}`;
  if ((await api.count(query)) === 0) throw new UserError(`there is no request ${subject}`);
  return query;
}

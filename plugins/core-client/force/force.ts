import {
  clientFlags,
  clientInput,
  defineCommand,
  delayingShutdown,
  propertyArgument,
  requestPage,
  UsageError,
  UserError,
  z,
} from 'millwright/sdk';
import { Api } from '../api.ts';
import type { Item } from '../records.ts';
import { awaitRequest } from './await_request.ts';
import { fillForm, type Wish } from './fill_form.ts';

const forced = z.tuple([z.int(), z.record(z.string(), z.int())]);

export const force = defineCommand({
  name: 'force',
  description: 'Ask for a build',
  operands: { '<builder>': 'the name of the builder' },
  flags: [
    { usage: '--wait', description: 'report each step, and exit with 1 unless the build passes' },
    { usage: '-b, --branch <branch>', description: 'the branch' },
    { usage: '-r, --revision <revision>', description: 'the revision' },
    { usage: '--reason <text>', description: 'why it is wanted' },
    {
      usage: '-p, --property <name=value>',
      description: "fill in a field of the scheduler's form",
      repeatable: true,
    },
    {
      usage: '--scheduler <name>',
      description: 'which ForceScheduler, if the builder has several',
    },
    ...clientFlags,
  ],
  json: true,
  input: clientInput.extend({
    builder: z.string(),
    wait: z.boolean().default(false),
    branch: z.string().optional(),
    revision: z.string().optional(),
    reason: z.string().optional(),
    property: z.array(propertyArgument).default([]),
    scheduler: z.string().optional(),
  }),
  async run(input, context) {
    const { branch, revision, reason } = input;
    const api = await Api.of(input, context);
    const { builderid, name: builder } = await api.builder(input.builder);
    const { url: siteUrl } = await api.one('site');
    const form = choose(
      await api.list('forceschedulers', `builders/${builderid}/forceschedulers`),
      input,
    );
    const wishes = Object.entries({ branch, revision, reason }).flatMap(([name, value]): Wish[] =>
      value ? [[name, value]] : [],
    );
    const params = { ...fillForm(form, [...wishes, ...input.property]), builderid };
    const path = `api/v2/forceschedulers/${encodeURIComponent(form.name)}`;

    async function submit(): Promise<number> {
      const [buildsetId, requestIds] = await api.client.call(path, 'force', params, forced);
      const requestId = Number(requestIds[builderid]);
      const url = requestPage(siteUrl, requestId);
      const queued = `${builder}: queued as request ${requestId}`;
      context.show({ builder, buildsetId, requestId, url }, [
        input.wait ? queued : `${queued} ${url}`,
      ]);
      return requestId;
    }

    if (!input.wait) {
      await submit();
      return 0;
    }
    const passed = await delayingShutdown(api.client, async () =>
      awaitRequest(api.patient, { builder, requestId: await submit(), siteUrl }, context),
    );
    return passed ? 0 : 1;
  },
});

function choose(
  forms: readonly Item<'forceschedulers'>[],
  { builder, scheduler }: { readonly builder: string; readonly scheduler?: string | undefined },
): Item<'forceschedulers'> {
  const names = forms.map(({ name }) => name).join(', ');
  if (forms.length === 0) {
    const entry = `{ type: 'ForceScheduler', name: 'force', builderNames: [${JSON.stringify(builder)}] }`;
    throw new UserError(`no scheduler can force "${builder}". Add ${entry} to schedulers.`);
  }
  const named = forms.filter(({ name }) => name === (scheduler ?? name));
  const [form, rival] = named.length > 1 ? named.filter(({ enabled }) => enabled) : named;
  if (form !== undefined && rival === undefined) return form;
  throw new UsageError(`--scheduler: name one of those that can force "${builder}": ${names}`);
}

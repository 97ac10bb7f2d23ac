import {
  buildJsonOptions,
  callback,
  credentialOption,
  cutText,
  defineReporter,
  escapeMarkup,
  httpReporterOptions,
  type JsonObject,
  reference,
  serviceUrl,
  urlPath,
  z,
} from 'millwright/sdk';

type Hook<Value> = (build: JsonObject, event: 'new' | 'finished') => Value | Promise<Value>;

interface Recipients {
  readonly room_id_or_name?: string | number | undefined;
  readonly id_or_email?: string | number | undefined;
}

const byBuilder = z
  .record(reference('builders', 'builder'), z.union([z.string(), z.number()]))
  .default({});

/** Tells a room, a user or both when a build starts, and when it has finished. */
export const HipchatStatusPush = defineReporter({
  type: 'HipchatStatusPush',
  options: httpReporterOptions.extend({
    ...buildJsonOptions.shape,
    authToken: credentialOption,
    endpoint: serviceUrl.prefault('https://api.hipchat.com'),
    builderRoomMap: byBuilder,
    builderUserMap: byBuilder,
    getRecipientList: callback<Hook<Recipients>>().optional().describe('In place of the two maps.'),
    getMessage: callback<Hook<string>>().optional().describe('Plain text. If empty, none is sent.'),
    getExtraParams: callback<Hook<JsonObject>>().optional().describe('Such as `color`.'),
  }),
  select: () => ({ topics: ['started', 'finished'] }),
  create: (self) => ({
    async deliver(report, sender) {
      const { options } = self;
      const build = await sender.buildJson(report, options);
      const event = report.topic === 'started' ? 'new' : 'finished';
      const ask = <Value>(name: string, hook: Hook<Value> | undefined) =>
        sender.call(name, () => hook?.(build, event));

      const text = await ask('getMessage', options.getMessage);
      if (options.getMessage && !text) return;
      const link = `<a href="${escapeMarkup('html', report.url)}">${escapeMarkup('html', report.title)}</a>`;
      const json = {
        message: text ? cutText(text, { characters: 10_000 }) : link,
        message_format: text ? 'text' : 'html',
        ...(await ask('getExtraParams', options.getExtraParams)),
      };
      const { room_id_or_name: room, id_or_email: user } = (await ask(
        'getRecipientList',
        options.getRecipientList,
      )) ?? {
        room_id_or_name: options.builderRoomMap[report.builder.name],
        id_or_email: options.builderUserMap[report.builder.name],
      };
      const paths = [
        ...(room ? [urlPath('room', room, 'notification')] : []),
        ...(user ? [urlPath('user', user, 'message')] : []),
      ];
      const headers = { authorization: `Bearer ${await sender.credential(options.authToken)}` };
      for (const path of paths) {
        const url = `${options.endpoint}/v2/${path}`;
        await sender.part(path, () => sender.http({ url, headers, json }));
      }
    },
  }),
});

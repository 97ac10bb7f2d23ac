import { sourceStampsOf } from 'millwright/sdk';
import { PAGE_SIZE } from '../wire/views.ts';
import { slice, some } from './find_records.ts';
import {
  requestRows,
  someBuilds,
  someChanges,
  subjectsOf,
  unbuiltRequests,
  WAITING,
} from './joined_rows.ts';
import { buildsetRow, propertyRows, stampRow } from './plain_rows.ts';
import { required, type View, view, whole } from './view.ts';

export const buildsets: View<'buildsets'> = view(
  { before: whole.optional() },
  async ({ before }, { store }) => {
    const { records, older } = await slice(store, 'buildsets', { before, limit: 50 });
    const subjects = await subjectsOf(records, store);
    const rows = records.map((it) => ({ ...buildsetRow(it), subject: subjects.get(it.id) ?? '' }));
    return { rows, older };
  },
);

export const buildset: View<'buildset'> = view({ id: whole }, async ({ id }, context) => {
  const record = await required(context.store, 'buildsets', id);
  const where = { buildsetId: id };
  return {
    buildset: buildsetRow(record),
    stamps: (await sourceStampsOf(context.store, id)).map(stampRow),
    properties: propertyRows(record.properties),
    changes: await someChanges(
      { id: { in: { from: 'buildsetChanges', select: 'changeId', where } } },
      context,
    ),
    builds: await someBuilds(where, context),
    unbuilt: await unbuiltRequests(id, context),
  };
});

export const queue: View<'queue'> = view(
  { offset: whole.default(0), builder: whole.optional() },
  async ({ offset, builder: builderId }, context) => {
    const { records, total } = await some(context.store, 'requests', {
      where: { ...WAITING, builderId },
      order: ['-priority', 'id'],
      offset,
      limit: PAGE_SIZE,
    });
    return { rows: await requestRows(records, context), total };
  },
);

export const request: View<'request'> = view({ id: whole }, async ({ id }, context) => {
  const { store } = context;
  const record = await required(store, 'requests', id);
  const [row] = await requestRows([record], context);
  if (row === undefined) throw new Error('a request has no row');
  return {
    request: row,
    stamps: (await sourceStampsOf(store, record.buildsetId)).map(stampRow),
    properties: propertyRows((await required(store, 'buildsets', record.buildsetId)).properties),
    builds: await someBuilds({ requestId: id }, context),
  };
});

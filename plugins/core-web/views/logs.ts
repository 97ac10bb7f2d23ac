import { stripVTControlCharacters } from 'node:util';
import { HttpError, z } from 'millwright/sdk';
import { buildAt } from './build.ts';
import { logRow, namedOf, stepRow } from './plain_rows.ts';
import { required, text, type View, view, whole } from './view.ts';

const MOST_LINES = 1000;
const LONGEST_LINE = 4000;
const MOST_MATCHES = 5000;
/** One request searches about this many characters, so that a search that is given up stops costing. */
const MOST_SEARCHED = 32 * 1024 * 1024;

export const place: View<'place'> = view(
  { builder: text, number: whole, step: whole, slug: text },
  async ({ builder: key, number, step: stepNumber, slug }, context) => {
    const { store } = context;
    const build = await buildAt(key, number, context);
    const [step] = await store.find('steps', { where: { buildId: build.id, number: stepNumber } });
    const where = { stepId: step?.id ?? 0 };
    const [log] = await store.find('logs', { where: { ...where, slug } });
    if (step === undefined || log === undefined) {
      throw new HttpError(404, `step ${stepNumber} of build ${number} has no log "${slug}"`);
    }
    return {
      builder: namedOf(await required(store, 'builders', build.builderId)),
      number,
      step: stepRow(step, await store.find('logs', { where, limit: 100 })),
      log: logRow(log),
    };
  },
);

export const log: View<'log'> = view({ id: whole }, async ({ id }, { store }) =>
  logRow(await required(store, 'logs', id)),
);

export const lines: View<'lines'> = view(
  { id: whole, from: whole, count: whole.pipe(z.number().max(MOST_LINES)) },
  async ({ id, from: firstLine, count: lineCount }, { store }) => {
    await required(store, 'logs', id);
    const all: string[] = [];
    for await (const piece of store.readLog(id, { firstLine, lineCount })) {
      for (const line of piece.split('\n').slice(0, -1)) {
        const rest = line.length - LONGEST_LINE;
        const note = `\x1b[0;2m … and ${rest} more characters in the download\x1b[0m`;
        all.push(rest > 0 ? line.slice(0, LONGEST_LINE) + note : line);
      }
    }
    return { lines: all };
  },
);

export const search: View<'search'> = view(
  { id: whole, from: whole.default(0), q: text.min(1) },
  async ({ id, from: firstLine, q }, { store }) => {
    const { type } = await required(store, 'logs', id);
    const wanted = q.toLowerCase();
    const start = type === 'stream' ? 1 : 0;
    const matches: number[] = [];
    let [number, searched] = [firstLine, 0];
    for await (const piece of store.readLog(id, { firstLine })) {
      for (const line of piece.toLowerCase().split('\n').slice(0, -1)) {
        const shown = line.includes('\x1b') ? stripVTControlCharacters(line) : line;
        if (shown.includes(wanted, start)) matches.push(number);
        number++;
        if (matches.length === MOST_MATCHES) return { matches, next: number };
      }
      searched += piece.length;
      if (searched > MOST_SEARCHED) return { matches, next: number };
    }
    return { matches, next: null };
  },
);

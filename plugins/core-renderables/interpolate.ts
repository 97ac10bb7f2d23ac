import {
  type BuildContext,
  defineRenderable,
  isTruthy,
  type Json,
  type JsonObject,
  messageOf,
  z,
} from 'millwright/sdk';
import { checkArguments } from './check_arguments.ts';
import { fillFormat } from './fill_format.ts';
import { formatValue } from './format_value.ts';
import { parseFormat } from './parse_format.ts';
import { type Interpolation, type Lookup, parseInterpolation } from './parse_interpolation.ts';
import { anyValue, entryOf } from './values.ts';

const options = z.object({
  format: z.string().describe('Text with placeholders, such as `%(prop:branch:-main)s`.'),
  args: z.array(anyValue).default([]).describe('The values of positional placeholders, as `%s`.'),
  kwargs: z.record(z.string(), anyValue).default({}).describe('The values of `%(kw:NAME)s`.'),
});

type Keywords = z.output<typeof options>['kwargs'];

/** A text with properties, source stamps, secrets and other values put into it. */
export const Interpolate = defineRenderable({
  type: 'Interpolate',
  options,
  checkConfig({ format, args, kwargs }, report) {
    const keywords = Object.keys(kwargs);
    if (args.length > 0 && keywords.length > 0) report(['kwargs'], 'cannot be given with args');
    try {
      checkArguments(parseFormat(format), args.length);
      if (args.length === 0) parseInterpolation(format, keywords);
    } catch (error) {
      report(['format'], messageOf(error));
    }
  },
  render({ format, args, kwargs }, build) {
    if (args.length > 0) return fillFormat(format, (_, index) => build.render(args[index] ?? null));
    return interpolate(parseInterpolation(format, Object.keys(kwargs)), kwargs, build);
  },
});

/** Only the chosen branches are looked up, so a secret in another is never read. */
async function interpolate(
  parts: Interpolation,
  kwargs: Keywords,
  build: BuildContext,
): Promise<string> {
  let text = '';
  for (const part of parts) {
    if (typeof part === 'string') {
      text += part;
      continue;
    }
    const { counts, ifSo, ifNot } = part.choice;
    const value = await lookUp(part.lookup, kwargs, build);
    const chosen = (counts === 'when-true' ? isTruthy(value) : value !== undefined) ? ifSo : ifNot;
    const shown = chosen === 'value' ? (value ?? null) : await interpolate(chosen, kwargs, build);
    text += formatValue(shown, part);
  }
  return text;
}

async function lookUp(
  { selector, codebase, name }: Lookup,
  kwargs: Keywords,
  build: BuildContext,
): Promise<Json | undefined> {
  switch (selector) {
    case 'prop':
      return entryOf(build.properties, name);
    case 'kw':
      return build.render<Json | undefined>(entryOf(kwargs, name));
    case 'secret':
      return build.secret(name);
    case 'worker':
      return entryOf(workerFacts(build), name);
    case 'src': {
      const stamp = build.sourceStamps.find((it) => it.codebase === codebase);
      return stamp && entryOf<Json>({ ...stamp, ssid: stamp.id }, name);
    }
  }
}

function workerFacts({ workerInfo }: BuildContext): JsonObject {
  if (workerInfo === undefined) return {};
  const { files, version, platform, basedir, cpuCount } = workerInfo;
  const entries = Object.entries(files).map(([name, content]) => [name, content.trim()]);
  return { ...Object.fromEntries(entries), version, platform, basedir, numcpus: cpuCount };
}

import { plainShape } from '../query/shape.ts';
import { FLAG, INTEGER, NUMBER, OBJECT, orNull, TEXT, TIME } from '../query/value_types.ts';

export const rootLinks = plainShape('rootlink', 'rootlinks', { name: TEXT });

export const specs = plainShape('spec', 'specs', {
  path: TEXT,
  type: TEXT,
  plural: TEXT,
  type_spec: OBJECT,
});

export const propertyList = plainShape('_property', '_properties', {
  name: TEXT,
  source: TEXT,
  value: { ...TEXT, description: 'As JSON.' },
});

export const waitReasons = plainShape('wait_reason', 'wait_reasons', { kind: TEXT, message: TEXT });

export const progress = plainShape('progress', 'progress', {
  buildid: INTEGER,
  steps_done: INTEGER,
  step_count: INTEGER,
  current_step: orNull(TEXT),
  remaining: orNull({ ...NUMBER, description: "Seconds, judged by the builder's recent builds." }),
  fraction: { ...NUMBER, description: 'From 0 to 1.' },
});

export const plugins = plainShape('plugin', 'plugins', {
  name: TEXT,
  version: TEXT,
  description: TEXT,
  loaded: FLAG,
});

export const health = plainShape('health', 'health', {
  kind: TEXT,
  name: TEXT,
  problem: orNull(TEXT),
});

export const site = plainShape('site', 'site', {
  title: TEXT,
  url: TEXT,
  version: TEXT,
  masterid: INTEGER,
  draining: { ...FLAG, description: 'Whether a clean shutdown is under way.' },
  now: TIME,
});

// Millwright has none of the following. Their lists are served, empty, for clients that ask anyway.

export const projects = plainShape('project', 'projects', {
  projectid: INTEGER,
  name: TEXT,
  slug: TEXT,
  active: orNull(FLAG),
  description: orNull(TEXT),
  description_format: orNull(TEXT),
  description_html: orNull(TEXT),
});

export const codebases = plainShape('codebase', 'codebases', {
  codebaseid: INTEGER,
  projectid: INTEGER,
  name: TEXT,
  slug: TEXT,
});

export const buildData = plainShape('build_data', 'build_data', {
  buildid: INTEGER,
  name: TEXT,
  length: INTEGER,
  value: orNull(TEXT),
  source: TEXT,
});

import { statSync } from 'node:fs';
import {
  absolutePath,
  defineCommand,
  masterInput,
  PLUGINS_FLAG,
  propertyArgument,
  z,
} from 'millwright/sdk';
import { buildLocally } from './build_locally.ts';

const folder = absolutePath.refine(
  (path) => statSync(path, { throwIfNoEntry: false })?.isDirectory(),
  'is no folder',
);

export const buildCommand = defineCommand({
  name: 'build',
  description: 'Run a builder here, with no master',
  operands: { '<builder>': 'the name of the builder' },
  flags: [
    { usage: '--basedir <dir>', description: 'the folder of master.config.ts (default: .)' },
    {
      usage: '-p, --property <name=value>',
      description: 'set a property, whatever the configuration says; may be repeated',
      repeatable: true,
    },
    {
      usage: '--tree <dir>',
      description: 'build a copy of this working tree as it stands, in place of the checkout',
    },
    { usage: '-b, --branch <branch>', description: 'the branch' },
    { usage: '-r, --revision <revision>', description: 'the revision' },
    {
      usage: '--worker <name>',
      description: "the worker to stand in for (default: the builder's first)",
    },
    {
      usage: '--build-dir <dir>',
      description: 'build in this folder and keep it (default: a temporary one)',
    },
    { usage: '--verbose', description: 'list the environment of commands too' },
    PLUGINS_FLAG,
  ],
  input: masterInput
    .extend({
      builder: z.string(),
      property: z.array(propertyArgument).default([]),
      tree: folder.optional(),
      branch: z.string().optional(),
      revision: z.string().optional(),
      worker: z.string().optional(),
      buildDir: absolutePath.optional(),
      verbose: z.boolean().default(false),
    })
    .refine(({ tree, revision }) => tree === undefined || revision === undefined, {
      path: ['revision'],
      error: 'cannot be combined with --tree',
    }),
  run: ({ property, branch, revision, ...wish }, context) => {
    const stamp = { ...(branch && { branch }), ...(revision && { revision }) };
    const properties = { ...Object.fromEntries(property), ...stamp };
    return buildLocally({ ...wish, properties }, context);
  },
});

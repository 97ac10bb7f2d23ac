import { repoUrlSchema, type SourceStepOptions, z } from 'millwright/sdk';

const line = z.string().regex(/^[^\p{Cc}"]*$/u, 'must be one line, with no double quote');
const views = z.array(z.tuple([line, line]));

/** The options of `P4` beyond those of every source step. */
export const p4Options = z.object({
  p4Port: repoUrlSchema.optional().describe("`host:port`. By default the worker's `P4PORT`."),
  p4User: line.optional(),
  p4Passwd: z.string().optional(),
  useTickets: z.boolean().default(false).describe('Run `p4 login` with the password first.'),
  p4Client: line
    .min(1)
    .optional()
    .describe('By default made of the names of worker, builder and codebase.'),
  p4Base: line
    .regex(/^\/\/.*[^/]$/, 'must begin with // and not end with /')
    .optional()
    .describe('Such as `//depot/project`.'),
  p4Branch: line
    .regex(/[^/]$/, 'must not end with /')
    .optional()
    .describe("Appended to `p4Base`, whatever the build's branch is."),
  p4ExtraViews: views.default([]).describe('Further pairs of a depot path and a client path.'),
  p4ViewSpec: views.min(1).optional().describe('The whole view, in place of the three above.'),
  p4ViewSpecSuffix: line.nullable().default('...').describe('Ends each path of `p4ViewSpec`.'),
  stream: z.boolean().default(false).describe('`p4Base` and the branch name a stream.'),
  p4LineEnd: z.enum(['local', 'unix', 'mac', 'win', 'share']).default('local'),
  p4ClientSpecOptions: line.default('allwrite rmdir'),
  p4ClientType: z.enum(['readonly', 'partitioned']).optional(),
  p4ExtraArgs: z.array(z.string()).default([]).describe('Global options for `p4 sync`.'),
  p4Bin: z.string().min(1).default('p4'),
});

/** All of its checked options. */
export type P4Options = SourceStepOptions<typeof p4Options>;

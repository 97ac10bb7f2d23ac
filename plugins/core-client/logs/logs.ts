import {
  clientFlags,
  clientInput,
  defineCommand,
  delayingShutdown,
  UsageError,
  UserError,
  z,
} from 'millwright/sdk';
import { Api } from '../api.ts';
import { printBuildLogs } from './print_build_logs.ts';
import { printMasterLog } from './print_master_log.ts';

const count = z
  .string()
  .regex(/^#?\d{1,9}$/, 'expected a whole number')
  .transform((it) => Number(it.replace('#', '')));

export const logs = defineCommand({
  name: 'logs',
  description: "Print a build's logs, or the log of a master in the background",
  operands: {
    '[builder]': "the name of the builder (default: the master's own log)",
    '[number]': 'the number of the build (default: the latest)',
  },
  flags: [
    { usage: '-f, --follow', description: 'go on printing until the build ends' },
    { usage: '--step <name>', description: 'only this step' },
    { usage: '--log <name>', description: 'only logs of this name, such as stdio' },
    {
      usage: '-n, --tail <lines>',
      description: 'begin this many lines before the end of each log',
    },
    ...clientFlags,
  ],
  json: true,
  input: clientInput.extend({
    builder: z.string().optional(),
    number: count.optional(),
    follow: z.boolean().default(false),
    step: z.string().optional(),
    log: z.string().optional(),
    tail: count.optional(),
  }),
  async run(input, context) {
    const { builder, number, follow } = input;
    if (builder === undefined) {
      if ((input.master ?? input.step ?? input.log) !== undefined) {
        throw new UsageError("name a builder, or give --basedir alone for the master's own log");
      }
      await printMasterLog(input, context.json);
      return;
    }
    const api = await Api.of(input, context);
    const { builderid } = await api.builder(builder);
    const which = number === undefined ? 'order=-number&limit=1' : `number=${number}`;
    const [build] = await api.list('builds', `builders/${builderid}/builds?${which}`);
    if (build === undefined) throw new UserError(`"${builder}" has no build ${number ?? 'yet'}`);
    const print = (from: Api) => printBuildLogs(from, build.buildid, input, context);
    await (follow ? delayingShutdown(api.client, () => print(api.patient)) : print(api));
  },
});

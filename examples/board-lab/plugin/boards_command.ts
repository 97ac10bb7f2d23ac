import { clientFlags, clientInput, connectToMaster, defineCommand, z } from 'millwright/sdk';
import { boardSchema, describeBoard } from './board.ts';

export const boardsCommand = defineCommand({
  name: 'boards',
  description: "List, reserve or release the lab's boards",
  flags: [
    { usage: '--reserve <board>', description: 'reserve it first' },
    { usage: '--release <board>', description: 'release it first' },
    ...clientFlags,
  ],
  json: true,
  input: clientInput.extend({ reserve: z.string().optional(), release: z.string().optional() }),
  async run(input, context) {
    const master = await connectToMaster(input, context);
    for (const action of ['release', 'reserve'] as const) {
      const name = input[action];
      if (name === undefined) continue;
      await master.post(`lab/boards/${encodeURIComponent(name)}/${action}`, {}, boardSchema);
    }
    const boards = await master.get('lab/boards', z.array(boardSchema));
    context.show(boards, boards.map(describeBoard));
  },
});

import { type ChatCommand, UsageError } from 'millwright/sdk';
import { type Boards, describeBoard } from './board.ts';

export function boardChat(boards: Boards): ChatCommand[] {
  const acting = (action: 'reserve' | 'release', help: string): ChatCommand => ({
    name: action,
    usage: 'BOARD',
    help,
    needsAuthz: true,
    async run({ words: [name], owner }) {
      if (name === undefined) throw new UsageError('Which board?');
      return describeBoard(await boards[action](name, owner));
    },
  });
  return [
    {
      name: 'boards',
      help: 'Says who has which board.',
      needsAuthz: false,
      run: async () => (await boards.list()).map(describeBoard),
    },
    acting('reserve', 'Reserves a board for you.'),
    acting('release', 'Gives a board back.'),
  ];
}

import type { Page } from 'millwright/sdk';
import type { Boards } from './board.ts';

export function boardPage(boards: Boards): Page {
  return {
    name: 'boards',
    title: 'Boards',
    script: new URL('./browser/boards.tsx', import.meta.url),
    data: () => boards.list(),
    refreshInterval: 5,
  };
}

import type { Route } from 'millwright/sdk';
import type { Boards } from './board.ts';

export function boardRoutes(boards: Boards): Route[] {
  const acting = (action: 'reserve' | 'release'): Route => ({
    method: 'POST',
    path: `/lab/boards/:name/${action}`,
    // The master refuses anyone below this role, so there is a caller.
    access: 'developer',
    handle: async (_, { params, caller }) =>
      Response.json(await boards[action](String(params.name), String(caller?.name))),
  });
  return [
    {
      method: 'GET',
      path: '/lab/boards',
      access: 'read',
      handle: async () => Response.json(await boards.list()),
    },
    acting('reserve'),
    acting('release'),
  ];
}

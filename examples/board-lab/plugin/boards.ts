import {
  ChatCommands,
  Clock,
  defineService,
  Http,
  HttpError,
  Pages,
  type Reader,
  Store,
  seconds,
  suggest,
  z,
} from 'millwright/sdk';
import { type Board, Boards, describeBoard, reservationSchema } from './board.ts';
import { boardChat } from './board_chat.ts';
import { boardPage } from './board_page.ts';
import { boardRoutes } from './board_routes.ts';

/** The name under which this plugin's state is stored. */
const OWNER = 'board-lab';

export const boards = defineService({
  provides: Boards,
  needs: { store: Store, clock: Clock, http: Http, chat: ChatCommands, pages: Pages },
  settings: {
    'lab.boards': z.array(z.string().min(1).max(100)).max(1000).default([]),
    'lab.reservationTime': seconds.max(30 * 86_400).default(3600),
  },
  create(self, { store, clock, http, chat, pages }) {
    async function read(reader: Reader, name: string): Promise<Board> {
      const { data } = reservationSchema.safeParse(await reader.getState(OWNER, name));
      return { name, reservation: data && data.until > clock.now() ? data : null };
    }

    async function hold(name: string, holder: string, time: number | null): Promise<Board> {
      const names = self.options['lab.boards'];
      if (!names.includes(name)) {
        throw new HttpError(
          404,
          `no board is named ${JSON.stringify(name)}.${suggest(name, names)}`,
        );
      }
      // Reading and writing share a transaction, so of two who ask at once only one gets it.
      return store.write(async (tx) => {
        const board = await read(tx, name);
        if (board.reservation !== null && board.reservation.holder !== holder) {
          throw new HttpError(409, describeBoard(board));
        }
        const reservation = time === null ? null : { holder, until: clock.now() + time };
        await tx.setState(OWNER, name, reservation);
        return { name, reservation };
      });
    }

    const api: Boards = {
      list: () => Promise.all(self.options['lab.boards'].map((name) => read(store, name))),
      reserve: (name, holder) => hold(name, holder, self.options['lab.reservationTime']),
      release: (name, holder) => hold(name, holder, null),
    };
    return {
      api,
      start() {
        for (const route of boardRoutes(api)) http.route(route, self.signal);
        for (const command of boardChat(api)) chat.register(command, self.signal);
        pages.add(boardPage(api), self.signal);
      },
    };
  },
});

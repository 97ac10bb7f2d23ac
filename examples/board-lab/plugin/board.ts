import { token, z } from 'millwright/sdk';

export const reservationSchema = z.object({ holder: z.string(), until: z.number() });

export const boardSchema = z.object({
  name: z.string(),
  reservation: reservationSchema.nullable(),
});

export type Board = z.output<typeof boardSchema>;

/** The lab's boards. A refusal is an `HttpError`, whose message suits a chat or a terminal too. */
export interface Boards {
  list(): Promise<Board[]>;
  reserve(name: string, holder: string): Promise<Board>;
  release(name: string, holder: string): Promise<Board>;
}

/** A step or another plugin gets the boards by naming this among its needs. */
export const Boards = token<Boards>('boards');

export function describeBoard({ name, reservation }: Board): string {
  if (reservation === null) return `${name} is free`;
  const until = new Date(reservation.until * 1000).toISOString().slice(0, 16).replace('T', ' ');
  return `${name} is reserved by ${reservation.holder} until ${until} UTC`;
}

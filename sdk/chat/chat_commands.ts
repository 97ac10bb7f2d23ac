import type { Result } from '../model/mod.ts';
import { token } from '../plugin/mod.ts';

/** Some words of a line. With a `result`, they are shown in its colour. */
export type ChatPhrase = string | { readonly text: string; readonly result: Result };

/**
 * A line of plain text, or phrases that are joined with spaces. Of a line that is too long, the
 * longest phrases are cut, so that a link at its end stays whole.
 */
export type ChatLine = string | { readonly phrases: readonly ChatPhrase[] };

/** One use of a command. */
export interface ChatCall {
  /** What follows the command's name. Quotes make one word of several. */
  readonly words: readonly string[];
  /** Who asks, for the record, such as `ops (IRC account)`. */
  readonly owner: string;
  /** Where it was asked, or null in private. */
  readonly channel: string | null;
}

/** Something that people can ask of a chat bot. */
export interface ChatCommand<Call extends ChatCall = ChatCall> {
  /** One word in lower case. It is also its key in `authz`. */
  readonly name: string;
  /** What follows the name, such as `BOARD [REASON]`. */
  readonly usage?: string;
  /** A sentence for `help`. */
  readonly help: string;
  /** Whether it is refused until the bot's `authz` allows it. */
  readonly needsAuthz: boolean;
  /**
   * Gives the reply, within `callbackTimeout`. The message of a `UserError` is the reply too, and
   * that of a `UsageError` is followed by the usage. Any other error goes to the log alone.
   */
  run(call: Call): ChatLine | readonly ChatLine[] | Promise<ChatLine | readonly ChatLine[]>;
}

/** The commands that plugins add to every chat bot. */
export interface ChatCommands {
  /**
   * Offers a command until the signal aborts. Throws a `UserError` if its name is taken.
   *
   * @example
   * chat.register({ name: 'ping', help: 'Answers.', needsAuthz: false, run: () => 'pong' }, self.signal);
   */
  register(command: ChatCommand, signal: AbortSignal): void;
  list(): readonly ChatCommand[];
}

/** The commands that plugins add to chat bots. */
export const ChatCommands = token<ChatCommands>('chatCommands');

import {
  Audit,
  Builders,
  ChatCommands,
  Clock,
  type CommonReporterOptions,
  Events,
  Forcing,
  Host,
  type Provided,
  Queue,
  Runner,
  Secrets,
  type Self,
  Site,
  Store,
  Workers,
} from 'millwright/sdk';
import type { IrcOptions } from './irc_options.ts';

export const ircNeeds = {
  audit: Audit,
  builders: Builders,
  chat: ChatCommands,
  clock: Clock,
  events: Events,
  forcing: Forcing,
  host: Host,
  queue: Queue,
  runner: Runner,
  secrets: Secrets,
  site: Site,
  store: Store,
  workers: Workers,
};

export type IrcServices = Provided<typeof ircNeeds>;

export type IrcSelf = Self<IrcOptions & CommonReporterOptions>;

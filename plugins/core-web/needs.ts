import {
  Builders,
  Clock,
  Events,
  Forcing,
  Host,
  Http,
  Pages,
  type Provided,
  Queue,
  Runner,
  Schedulers,
  Site,
  Store,
  Workers,
} from 'millwright/sdk';

export const needs = {
  pages: Pages,
  site: Site,
  http: Http,
  host: Host,
  clock: Clock,
  store: Store,
  events: Events,
  builders: Builders,
  workers: Workers,
  schedulers: Schedulers,
  forcing: Forcing,
  queue: Queue,
  runner: Runner,
};

/** What the pages show. */
export type Services = Provided<typeof needs>;

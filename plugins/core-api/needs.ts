import {
  Audit,
  Builders,
  Clock,
  Cluster,
  Events,
  Forcing,
  Host,
  Http,
  type Logger,
  type Provided,
  Queue,
  Runner,
  Schedulers,
  Site,
  Store,
  Workers,
} from 'millwright/sdk';

export const needs = {
  audit: Audit,
  builders: Builders,
  clock: Clock,
  cluster: Cluster,
  events: Events,
  forcing: Forcing,
  host: Host,
  http: Http,
  queue: Queue,
  runner: Runner,
  schedulers: Schedulers,
  site: Site,
  store: Store,
  workers: Workers,
};

/** What the API shows and controls. */
export type Services = Provided<typeof needs> & { readonly log: Logger };

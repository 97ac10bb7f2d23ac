import {
  Builders,
  Clock,
  Cluster,
  Components,
  Events,
  Host,
  type Provided,
  Queue,
  Runner,
  Secrets,
  Site,
  Store,
  Workers,
} from 'millwright/sdk';

export const reportingNeeds = {
  builders: Builders,
  clock: Clock,
  cluster: Cluster,
  components: Components,
  events: Events,
  host: Host,
  queue: Queue,
  runner: Runner,
  secrets: Secrets,
  site: Site,
  store: Store,
  workers: Workers,
};

export type ReportingServices = Provided<typeof reportingNeeds>;

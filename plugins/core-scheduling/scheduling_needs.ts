import {
  Builders,
  Clock,
  Cluster,
  Components,
  Events,
  Host,
  type Provided,
  Site,
  Store,
} from 'millwright/sdk';

export const schedulingNeeds = {
  builders: Builders,
  clock: Clock,
  cluster: Cluster,
  components: Components,
  events: Events,
  host: Host,
  site: Site,
  store: Store,
};

export type SchedulingNeeds = Provided<typeof schedulingNeeds>;

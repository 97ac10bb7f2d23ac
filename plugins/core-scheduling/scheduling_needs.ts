import {
  Builders,
  Clock,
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
  components: Components,
  events: Events,
  host: Host,
  site: Site,
  store: Store,
};

export type SchedulingNeeds = Provided<typeof schedulingNeeds>;

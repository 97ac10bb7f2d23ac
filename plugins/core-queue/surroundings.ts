import {
  Builders,
  type BuilderView,
  Clock,
  Cluster,
  callback,
  collapseRequestsSchema,
  Events,
  Host,
  Locks,
  type Provided,
  Runner,
  type Self,
  type SettingValues,
  Site,
  Store,
  Workers,
} from 'millwright/sdk';

/** A builder that has both a request and a free worker. */
export interface WaitingBuilder extends BuilderView {
  /** The request that it would look at next. */
  readonly next: { readonly id: number; readonly priority: number; readonly submittedAt: number };
}

type Order = readonly Pick<WaitingBuilder, 'name'>[];

export const NEEDS = {
  store: Store,
  events: Events,
  clock: Clock,
  cluster: Cluster,
  host: Host,
  site: Site,
  workers: Workers,
  builders: Builders,
  locks: Locks,
  runner: Runner,
};

export const SETTINGS = {
  collapseRequests: collapseRequestsSchema
    .default(true)
    .describe('Whether a new request takes the place of like ones that wait.'),
  prioritizeBuilders: callback<(builders: WaitingBuilder[]) => Order | Promise<Order>>()
    .optional()
    .describe('Orders the builders that could start a build.'),
};

/** All that the queue draws on. */
export interface Surroundings extends Provided<typeof NEEDS> {
  readonly self: Self<SettingValues<typeof SETTINGS>>;
}

/** The requests that wait. */
export const WAITING = { complete: false, claimed: false } as const;

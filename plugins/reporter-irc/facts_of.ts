import { type Build, changesOfBuild, sourceStampsOf } from 'millwright/sdk';
import type { IrcServices } from './irc_services.ts';
import type { BuildFacts } from './wording.ts';

/** Reads what a line about a build needs, where there is no report that has it. */
export async function factsOf({ store, site }: IrcServices, build: Build): Promise<BuildFacts> {
  const changes = await changesOfBuild(store, build.id);
  return {
    build,
    builder: (await store.get('builders', build.builderId)) ?? { name: 'a build' },
    sourceStamps: await sourceStampsOf(store, build.buildsetId),
    blame: [...new Set(changes.map(({ author }) => author))],
    url: site.buildUrl(build),
  };
}

import { definePlugin } from 'millwright/sdk';
import { GerritChangeSource } from './gerrit_change_source.ts';

export { GerritChangeSource };

export default definePlugin({ components: [GerritChangeSource] });

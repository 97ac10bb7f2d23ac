import { definePlugin } from 'millwright/sdk';
import * as maildirSources from './maildir_sources.ts';
import * as parsers from './parsers/mod.ts';
import { SMTPSource } from './smtp_source.ts';

export * from './maildir_sources.ts';
export * from './parsers/mod.ts';
export { SMTPSource };

export default definePlugin({
  components: [...Object.values(maildirSources), SMTPSource, ...Object.values(parsers)],
});

import { revlinkMatch } from './revlink_match.ts';

// Each pattern is matched against `host/path`, whichever protocol the address had.
const FORGES = [
  revlinkMatch(
    /^(?:www\.|ssh\.)?github\.com\/([^/]+\/[^/]+?)(?:\.git)?$/,
    'https://github.com/$1/commit/%s',
  ),
  revlinkMatch(
    /^(gitlab\.[^/]+|salsa\.debian\.org)\/([^/]+\/.+?)(?:\.git)?$/,
    'https://$1/$2/-/commit/%s',
  ),
  revlinkMatch(
    /^bitbucket\.org\/([^/]+\/[^/]+?)(?:\.git)?$/,
    'https://bitbucket.org/$1/commits/%s',
  ),
  revlinkMatch(
    /^((?:gitea|forgejo)\.[^/]+|codeberg\.org)\/([^/]+\/[^/]+?)(?:\.git)?$/,
    'https://$1/$2/commit/%s',
  ),
  revlinkMatch(/^(?:git|hg)\.code\.sf\.net\/p\/(.+)$/, 'https://sourceforge.net/p/$1/ci/%s/'),
  revlinkMatch(/^svn\.code\.sf\.net\/p\/([^/]+\/[^/]+)/, 'https://sourceforge.net/p/$1/%s/'),
  // These run gitweb.
  revlinkMatch(
    /^([^./]+\.git\.sourceforge\.net)\/gitroot\/(.+)$/,
    'https://$1/git/gitweb.cgi?p=$2;a=commit;h=%s',
  ),
  revlinkMatch(
    /^(sourceware\.org|gcc\.gnu\.org)\/git\/(.+)$/,
    'https://$1/git/?p=$2;a=commit;h=%s',
  ),
  revlinkMatch(/^(gitweb\.[^/]+)\/(.+)$/, 'https://$1/?p=$2;a=commit;h=%s'),
];

const WEB_FORM = /^https?:\/\/(?:[^/]*@)?([^/@]+)\/(.+)$/i;
/** The port of another protocol is not that of the web pages. */
const URL_FORM = /^[a-z+]+:\/\/(?:[^/]*@)?([^/:@]+)(?::\d+)?\/(.+)$/i;
const SCP_FORM = /^(?:[^/@]+@)?([^/:@]+):\/?([^/].*)$/;

/**
 * The address of a revision's page on a forge that can be told by its host name.
 *
 * @example
 * forgeRevlink('1a2b', 'git@github.com:lab/rig.git'); // 'https://github.com/lab/rig/commit/1a2b'
 */
export function forgeRevlink(revision: string, repository: string): string | undefined {
  const [, host, path] =
    WEB_FORM.exec(repository) ?? URL_FORM.exec(repository) ?? SCP_FORM.exec(repository) ?? [];
  if (host === undefined || path === undefined) return undefined;
  const place = `${host.toLowerCase()}/${path.replace(/\/$/, '')}`;
  return FORGES.map((forge) => forge(revision, place)).find(Boolean);
}

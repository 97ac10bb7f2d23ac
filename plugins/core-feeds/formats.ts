/** One finished build. */
export interface Entry {
  readonly id: string;
  readonly title: string;
  readonly link: string;
  readonly time: number;
  readonly category: string;
  readonly lines: readonly string[];
}

interface Feed {
  readonly title: string;
  readonly link: string;
  readonly self: string;
  /** Newest first. */
  readonly entries: readonly Entry[];
}

/** XML has no way at all to write most control characters, and one would spoil the whole feed. */
const xml = (text: string): string =>
  text
    .replace(/[^\t\n\r -\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu, '\ufffd')
    .replace(/[<>&"]/g, (character) => `&#${character.charCodeAt(0)};`);

/** Readers take a description for HTML, so text is escaped once for that and once for XML. */
const html = (lines: readonly string[]): string => xml(lines.map(xml).join('<br>'));

const date = (seconds: number): Date => new Date(seconds * 1000);

const atomEntry = (entry: Entry): string => `<entry>
<id>${xml(entry.id)}</id>
<title>${xml(entry.title)}</title>
<link href="${xml(entry.link)}"/>
<updated>${date(entry.time).toISOString()}</updated>
<category term="${entry.category}"/>
<summary type="html">${html(entry.lines)}</summary>
</entry>`;

const atom = (feed: Feed): string => `<feed xmlns="http://www.w3.org/2005/Atom">
<id>${xml(feed.self)}</id>
<title>${xml(feed.title)}</title>
<author><name>${xml(feed.title)}</name></author>
<link href="${xml(feed.link)}"/>
<link rel="self" href="${xml(feed.self)}"/>
<updated>${date(feed.entries[0]?.time ?? 0).toISOString()}</updated>
${feed.entries.map(atomEntry).join('\n')}
</feed>`;

const rssItem = (entry: Entry): string => `<item>
<guid isPermaLink="false">${xml(entry.id)}</guid>
<title>${xml(entry.title)}</title>
<link>${xml(entry.link)}</link>
<pubDate>${date(entry.time).toUTCString()}</pubDate>
<category>${entry.category}</category>
<description>${html(entry.lines)}</description>
</item>`;

const rss = (feed: Feed): string => `<rss version="2.0" xmlns:atom="http://www.w3.org/2005/Atom">
<channel>
<title>${xml(feed.title)}</title>
<link>${xml(feed.link)}</link>
<description>Finished builds</description>
<atom:link rel="self" href="${xml(feed.self)}"/>
${feed.entries.map(rssItem).join('\n')}
</channel>
</rss>`;

export const FORMATS = {
  atom: { type: 'application/atom+xml', write: atom },
  rss: { type: 'application/rss+xml', write: rss },
};

/** The language in which a receiver reads a message. */
export type Markup = 'plain' | 'html' | 'markdown' | 'slack';

const ENTITIES: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  "'": '&#39;',
};

const entityOf = (character: string): string => ENTITIES[character] ?? character;

/** Forges and chats find `@name` after they have undone escapes, so it takes an invisible break. */
const withoutMentions = (text: string): string => text.replace(/(?<![\w.])@/g, '@\u200b');

/**
 * Escapes a text so that it makes no tag, link or mention in a message.
 *
 * @example
 * escapeMarkup('html', '<b>'); // '&lt;b&gt;'
 */
export function escapeMarkup(markup: Markup, text: string): string {
  switch (markup) {
    case 'plain':
      return text;
    case 'html':
      return text.replace(/[&<>"']/g, entityOf);
    case 'slack':
      return withoutMentions(text).replace(/[&<>]/g, entityOf);
    case 'markdown':
      return withoutMentions(text).replace(/[\\`*_[\]<>&#!|~$]|^[-+=]/gm, '\\$&');
  }
}

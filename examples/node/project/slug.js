/**
 * Turns a title into a part of a URL.
 *
 * @param {string} title
 */
export function slug(title) {
  return (title.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? []).join('-');
}

/**
 * Whether a text can name a ref, by the rules of `git check-ref-format --allow-onelevel`. It then
 * means nothing else in a refspec either, so a leading `+` is refused too.
 */
export function isRefName(text: string): boolean {
  if (/[\p{Cc} ~^:?*[\\]|\.\.|@\{|\.$|^@$|^\+/u.test(text)) return false;
  return text.split('/').every((part) => part !== '' && !/^\.|\.lock$/.test(part));
}

import { z } from 'millwright/sdk';

/** The schema of a channel's name. A comma would make a list of it, and a space another argument. */
export const channelName = z
  .string()
  .regex(/^[#&+!][^\s,\p{Cc}]{0,63}$/u, 'expected a channel such as "#builds"');

/** The schema of a channel's key. */
export const channelKey = z
  .string()
  .regex(/^[^\s,:\p{Cc}][^\s,\p{Cc}]{0,63}$/u, 'expected a key with no space or comma');

/** The schema of a nick. */
export const nickName = z
  .string()
  .regex(
    /^[\p{L}[\]\\`_^{|}][\p{L}\d[\]\\`_^{|}-]{0,49}$/u,
    'expected a nick: letters, digits and []\\`_^{|}-, with no digit or "-" first',
  );

export const isChannel = (name: string): boolean => /^[#&+!]/.test(name);

/** The same for all spellings of a nick or channel. To IRC, `[\]` are the capitals of `{|}`. */
export function foldName(name: string): string {
  return name.replace(/[A-\]]/g, (capital) => String.fromCharCode(capital.charCodeAt(0) + 32));
}

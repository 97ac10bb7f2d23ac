import type { z } from 'zod';
import type { IncomingChange } from '../changes/mod.ts';
import { type ComponentBasics, defineComponent, defineKind, type Factory } from '../plugin/mod.ts';

/** A mail, with its MIME parts and character sets decoded. */
export interface CommitMail {
  /** Either part may be empty. */
  readonly from: { readonly name: string; readonly address: string };
  readonly subject: string;
  /** The `Date` header, in seconds since 1970. */
  readonly date: number | undefined;
  /** The first value of each header, by its name in lower case. */
  readonly headers: ReadonlyMap<string, string>;
  /** The plain text, without line ends. */
  readonly lines: readonly string[];
}

/** What the entries of a mail source's `parsers` do. */
export interface MailParser<Options = unknown> {
  /**
   * The changes that a mail tells of, oldest first; none if there is nothing to build. Answers
   * nothing for a mail of another format, and throws a `UserError` for a broken one of its own.
   */
  parse(mail: CommitMail, options: Options): readonly IncomingChange[] | undefined;
}

/** The kind of the entries of a mail source's `parsers`. */
export const MailParserKind = defineKind<MailParser>('mail parser');

/**
 * Defines a format of commit mail. A parser is a pure function, and so needs no services.
 *
 * @example
 * export const ReleaseMail = defineMailParser({
 *   type: 'ReleaseMail',
 *   options: z.object({}),
 *   parse({ from, subject }) {
 *     const [, revision] = /^Released (\S+)/.exec(subject) ?? [];
 *     return revision === undefined ? undefined : [{ author: from.address, revision }];
 *   },
 * });
 */
export function defineMailParser<Schema extends z.ZodObject>({
  parse,
  ...basics
}: Pick<ComponentBasics<Schema, never>, 'type' | 'options' | 'checkConfig'> &
  MailParser<z.output<Schema>>): Factory<z.input<Schema>> {
  const behaviour: MailParser = { parse };
  return defineComponent({ ...basics, kind: MailParserKind, behaviour });
}

import { callback, credentialOption, messageOptions, renderable, z } from 'millwright/sdk';
import { addressIn } from './address_in.ts';

const headerName = z.string().regex(/^[!-9;-~]+$/, 'is no name of a mail header');

export const mailOptions = messageOptions.extend({
  fromAddr: z.string().refine((it) => addressIn(it) !== undefined, 'is no mail address'),
  sendToInterestedUsers: z
    .boolean()
    .default(true)
    .describe('Whether the authors of the changes, and the owners of the build, get mail.'),
  extraRecipients: z.array(z.string()).default([]).describe('They get every mail.'),
  lookup: z
    .union([
      z.string().min(1),
      callback<(user: string) => string | null | undefined | Promise<string | null | undefined>>(),
    ])
    .optional()
    .describe(
      "The domain of users who have no address, or a function that gives a user's address.",
    ),
  watchedWorkers: messageOptions.shape.watchedWorkers.unwrap().default('all'),
  extraHeaders: renderable(
    z
      .union([
        z.record(headerName, z.string()).transform((headers) => Object.entries(headers)),
        z.array(z.tuple([headerName, z.string()])),
      ])
      .default([]),
  ).describe('Values by name, or pairs of name and value.'),
  addLogs: z
    .union([z.boolean(), z.array(z.string())])
    .default(false)
    .describe('Attaches all logs, or those named as `log` or `step.log`.'),
  addPatch: z.boolean().default(true).describe('Attaches the patch of a try build.'),
  maxAttachmentSize: z
    .int()
    .nonnegative()
    .max(2 ** 26)
    .default(5 * 2 ** 20)
    .describe('The bytes that all attachments of one mail may have.'),
  relayHost: z.string().min(1).default('localhost'),
  smtpPort: z.int().min(1).max(65_535).optional().describe('25, or 465 with `useSmtps`.'),
  useTls: z.boolean().default(false).describe('Insists on STARTTLS.'),
  useSmtps: z.boolean().default(false).describe('Speaks TLS from the start.'),
  ca: z.string().optional().describe("The certificates, as PEM, that may sign the relay's."),
  verify: z.boolean().default(true).describe("False accepts any relay's certificate."),
  smtpUser: credentialOption.optional(),
  smtpPassword: credentialOption.optional(),
});

export type MailOptions = z.output<typeof mailOptions>;
